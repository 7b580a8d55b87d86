//! HTML pages from templates, in which every value is escaped unless marked safe.

use minijinja::Environment;
use minijinja::value::Serde;
use serde_json::Value;

pub(crate) fn render(template: &str, context: &Value) -> String {
    let page = template.replace("/* common */", include_str!("../templates/common.css"));
    // The name's ending turns escaping on.
    Environment::new()
        .render_named_str("page.html", &page, Serde(context))
        .expect("the templates are valid")
}
