//! What a page says under a figure.

use coopsim_scenario::FigureKind;

use super::axis::Axis;
use super::content::Figure;
use super::plotted::FLOW_PERCENTILE;
use super::quantity::Quantity;
use crate::words::plain;

/// An SVG, and the sentences that its caption needs.
pub(super) type Drawing = (String, Vec<String>);

pub(super) fn of(figure: &Figure<'_>, remarks: Vec<String>) -> String {
    let title = figure
        .settings
        .title
        .clone()
        .unwrap_or_else(|| title(figure));
    let mut sentences = vec![format!("{}.", plain(&title).trim_end_matches('.'))];
    sentences.extend(
        figure
            .baseline_in_words()
            .map(|words| format!("The baseline is {words}.")),
    );
    if let [first, others @ ..] = &figure.x[..]
        && !others.is_empty()
    {
        sentences.push(plain(&format!(
            "The sweep moves {} with {first}.",
            others.join(" and ")
        )));
    }
    let pooling = match figure.settings.is_distribution() {
        true => "line holds the packets of all",
        false => "value is a mean over the",
    };
    sentences.extend(
        figure
            .over
            .map(|key| format!("Each {pooling} values of {}.", plain(key))),
    );
    if figure.points[0].parameters.contains_key(FLOW_PERCENTILE) {
        let meaning = "Each value is the one that so many percent of the flows do not exceed, of those \
                       that have one. It has no interval, and chance widens the spread in a short run.";
        sentences.push(meaning.into());
    }
    [sentences, remarks].concat().join(" ")
}

fn title(figure: &Figure<'_>) -> String {
    let named = |keys| {
        figure
            .role(keys)
            .label()
            .map(|label| label.within_sentence())
    };
    let against = match figure.kind {
        FigureKind::DelayCdf => return "The distribution of the delays".into(),
        FigureKind::DelayTail => return "The tail of the distribution of the delays".into(),
        FigureKind::HeatMap => [named(&figure.x), named(&figure.series)],
        FigureKind::Curves | FigureKind::Bars => [named(&figure.x), None],
    };
    let against = Vec::from_iter(against.into_iter().flatten()).join(" and ");
    let quantity = Quantity::of(figure.settings).label;
    match figure.baseline {
        _ if against.is_empty() => quantity,
        Some(_) => format!("{quantity}, against {against}"),
        None => format!("{quantity} against {against}"),
    }
}

/// A sentence, if some of `values` lie off `axis`.
pub(super) fn hidden(axis: &Axis, values: impl Iterator<Item = f64>) -> Option<String> {
    let positions = values.map(|value| axis.position(value));
    let highest = positions
        .filter(|&position| !axis.shows(position))
        .reduce(f64::max)?;
    let sentence = match axis.is_log && highest < axis.span.start {
        true => "Zeros, and values below its end, lie off the log axis.",
        false => "Some values lie beyond the limits of an axis.",
    };
    Some(sentence.into())
}
