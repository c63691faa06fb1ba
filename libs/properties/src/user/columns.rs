//! The columns of a user's table, by their headings.

use rensei_input::{Error, Result, Sheet, Unit};

pub(super) fn spelling(heading: &str) -> String {
    heading.to_lowercase().replace([' ', '-'], "_").replace("vapor", "vapour")
}

/// Each row's values in SI, of the columns with these names and SI units. All but enthalpies are positive.
pub(super) fn values<const N: usize>(
    sheet: &Sheet,
    wanted: [(&str, &str); N],
) -> Result<Vec<[f64; N]>> {
    let known = wanted.map(|column| column.0);
    let refuse = |message: String| sheet.at_headings(Error::input(message));
    let mut columns: [Option<Vec<f64>>; N] = std::array::from_fn(|_| None);
    for (index, heading) in sheet.columns() {
        let name = spelling(heading);
        let at = match known.iter().position(|known| *known == name) {
            Some(at) if columns[at].is_some() => {
                return Err(refuse(format!("the column `{name}` stands twice")));
            }
            Some(at) => at,
            None if name.is_empty() => {
                return Err(refuse(format!("column {} has no heading", index + 1)));
            }
            None => return Err(sheet.at_headings(Error::unknown("column", &name, known))),
        };
        let values = sheet.values(index, None, Some(Unit::parse(wanted[at].1)?.dimension))?;
        if let Some(row) =
            values.iter().position(|&value| value <= 0.0 && !name.ends_with("enthalpy"))
        {
            return Err(sheet.error(row, format!("the `{name}` must be greater than zero")));
        }
        columns[at] = Some(values);
    }
    if let Some(at) = columns.iter().position(Option::is_none) {
        return Err(refuse(format!("the column `{}` is missing", known[at])));
    }
    let columns = columns.map(Option::unwrap_or_default);
    match columns[0].len() {
        1 => Err(sheet.error(0, "a fluid's table needs more than one row")),
        rows => Ok((0..rows).map(|row| columns.each_ref().map(|column| column[row])).collect()),
    }
}
