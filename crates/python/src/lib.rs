//! `coopsim._native`: `coopsim::embedded` in Python's types. `python/coopsim` is what users see.

#[cfg(panic = "abort")]
compile_error!("Ctrl-C and panics unwind, and an abort would end the interpreter");

#[pyo3::pymodule]
mod _native {
    use std::collections::HashMap;
    use std::ffi::OsString;
    use std::path::PathBuf;
    use std::sync::Arc;
    use std::time::Duration;

    use coopsim::embedded::{self, Answer};
    use coopsim::{Error, Protocols};
    use pyo3::IntoPyObjectExt;
    use pyo3::prelude::*;
    use pyo3::types::IntoPyDict;

    pyo3::import_exception!(coopsim._errors, ScenarioError);
    pyo3::import_exception!(coopsim._errors, RunError);

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    fn raised(error: Error) -> PyErr {
        match embedded::is_bad_input(&error) {
            true => ScenarioError::new_err(embedded::worded(&error)),
            false => RunError::new_err(embedded::worded(&error)),
        }
    }

    /// Work on threads that never touch the interpreter.
    #[pyclass(frozen)]
    struct Job(embedded::Job<Answer>);

    impl Job {
        fn of_views(
            work: impl FnOnce() -> Result<embedded::Views, Error> + Send + 'static,
        ) -> PyResult<Self> {
            let job = embedded::Job::start(HashMap::new(), || work().map(Answer::Views));
            Ok(Self(job?))
        }
    }

    impl Drop for Job {
        fn drop(&mut self) {
            self.0.halt();
        }
    }

    #[pymethods]
    impl Job {
        fn wait(&self, py: Python<'_>, seconds: f64) -> PyResult<Option<Py<PyAny>>> {
            let outcome = py.detach(|| self.0.wait(Duration::from_secs_f64(seconds)));
            let answer = outcome.transpose().map_err(raised)?;
            let converted = answer.map(|answer| match answer {
                Answer::Views(views) => views.into_py_dict(py)?.into_py_any(py),
                Answer::Trace(recording) => Recording(recording.into()).into_py_any(py),
            });
            converted.transpose()
        }

        fn done(&self) -> Option<f64> {
            self.0.done()
        }

        fn take_messages(&self) -> Vec<String> {
            self.0.take_messages()
        }

        fn halt(&self) {
            self.0.halt();
        }
    }

    #[pyclass(frozen)]
    struct Recording(Arc<embedded::Recording>);

    #[pymethods]
    impl Recording {
        fn round_count(&self) -> usize {
            self.0.round_count()
        }

        fn render(&self, format: String) -> PyResult<Job> {
            let recording = self.0.clone();
            Job::of_views(move || recording.render(&format).map(|bytes| vec![(format, bytes)]))
        }
    }

    #[pyfunction]
    fn command(arguments: Vec<OsString>, inputs: HashMap<PathBuf, String>) -> PyResult<Job> {
        let job = embedded::Job::start(inputs, || embedded::answer(arguments));
        Ok(Job(job?))
    }

    #[pyfunction]
    fn load(path: PathBuf) -> PyResult<Job> {
        Job::of_views(move || embedded::open(&path))
    }

    #[pyfunction]
    fn report(results: &[u8], assignments: Vec<String>) -> PyResult<Job> {
        let results = results.to_vec();
        Job::of_views(move || embedded::report(&results, &assignments))
    }

    #[pyfunction]
    fn pdf(svg: String) -> PyResult<Job> {
        Job::of_views(move || Ok(vec![("pdf".into(), embedded::pdf(&svg)?)]))
    }

    #[pyfunction]
    fn save(py: Python<'_>, path: PathBuf, content: &[u8], overwrite: bool) -> PyResult<bool> {
        py.detach(|| embedded::save(&path, content.to_vec(), overwrite))
            .map_err(raised)
    }

    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| embedded::exit_status(arguments, &Protocols::default()))
    }
}
