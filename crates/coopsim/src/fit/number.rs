//! Numbers with a decimal point or a decimal comma.

use std::ops::RangeInclusive;

use super::sheet::quoted;

/// The number in `cell`, which may be followed by its `unit`.
pub(super) fn read(
    cell: &str,
    heading: &str,
    unit: &str,
    range: RangeInclusive<f64>,
) -> Result<f64, String> {
    let text = bare(cell, unit);
    let number = text.replace(',', ".").parse::<f64>().ok();
    let complaint = match number.filter(|number| number.is_finite()) {
        Some(number) if range.contains(&number) => return Ok(number),
        _ if cell.is_empty() => return Err(format!("has no {heading}")),
        Some(_) => format!("not from {} to {} {unit}", range.start(), range.end()),
        None if text.matches(['.', ',']).count() > 1 => {
            "not a plain number; leave out any thousands separators".into()
        }
        None => "not a number".into(),
    };
    Err(format!(
        "has {} for {heading}, which is {complaint}",
        quoted(cell)
    ))
}

/// Without the unit, the apostrophe that marks a cell as text, and a typesetter's minus.
fn bare(cell: &str, unit: &str) -> String {
    let text = cell.to_lowercase().replace(['−', '–'], "-");
    let number = text.strip_suffix(&unit.to_lowercase()).unwrap_or(&text);
    number.trim_start_matches('\'').trim().into()
}

/// Finds a number such as `1,250` whose mark may group thousands, going by the rest of its file.
#[derive(Default)]
pub(super) struct DecimalMarks {
    /// For the point and the comma: whether some number has it as a decimal mark beyond doubt.
    is_decimal: [bool; 2],
    /// For each, the first row and cell in which it could be either.
    in_doubt: [Option<(usize, String)>; 2],
}

impl DecimalMarks {
    pub(super) fn note(&mut self, row: usize, cell: &str, unit: &str) {
        let text = bare(cell, unit);
        for (index, mark) in ['.', ','].into_iter().enumerate() {
            let Some((whole, rest)) = text.trim_start_matches(['-', '+']).split_once(mark) else {
                continue;
            };
            if (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3 {
                self.in_doubt[index].get_or_insert_with(|| (row, cell.into()));
            } else {
                self.is_decimal[index] = true;
            }
        }
    }

    /// Semicolons between cells are the sign of a decimal comma.
    pub(super) fn check(self, delimiter: u8) -> Result<(), String> {
        let ([has_point, has_comma], [point, comma]) = (self.is_decimal, self.in_doubt);
        let point = point.filter(|_| has_comma);
        let comma = comma.filter(|_| has_point || !(has_comma || delimiter == b';'));
        point.or(comma).map_or(Ok(()), |(row, cell)| {
            Err(format!(
                "row {row} has {}, whose mark may be decimal or may separate thousands; \
                 write the file's numbers with a decimal point and no separators",
                quoted(&cell)
            ))
        })
    }
}
