//! How much of a point is worked out.

/// Some parts of a point take too long for checking every point of a large sweep. None of them can fail.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    /// Enough to find its mistakes and to lay out its run.
    Outline,
    /// Also the warnings about flows out of reach, which need the routes.
    WithRoutes,
    /// Also a derived γ*.
    Full,
}
