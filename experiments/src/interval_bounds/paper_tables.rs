//! Our Tables 1 to 5, with the printed bounds beside ours.

use blockid_core::common::text::subscript;
use blockid_methods::interval::{Enclosure, Factors, Relation};
use blockid_report::{Printed, ReportError, Results, Table, row};

use super::printed_bounds::{Bounds, TABLE_1, TABLE_2, TABLE_3, TABLE_4, TABLE_5};
use super::settings::OUTPUTS;

pub const NAMES: [&str; 5] = [
    "table1-wiener-parameters",
    "table2-theta",
    "table3-factors",
    "table4-theta-with-limits",
    "table5-factors-with-limits",
];
const FLOWS: [&str; 2] = ["L", "V"];
const WIENER_PARAMETERS: [&str; 8] =
    ["h L term 1", "h L term 2", "h V term 1", "h V term 2", "p xD", "p xB", "p xD²", "p xB²"];

/// The name of the parameter in a row.
type Naming = fn(usize) -> String;

/// Row by row.
fn bounds(enclosure: &Enclosure) -> Vec<Bounds> {
    let [low, high] = [enclosure.low(), enclosure.high()].map(|bound| bound.transpose());
    low.iter().zip(&high).map(|(low, high)| [*low, *high]).collect()
}

pub fn wiener(relation: &Relation) -> Table {
    let ours = bounds(&relation.h.beside(&relation.p));
    let row = |(i, ([low, high], [printed_low, printed_high])): (usize, (Bounds, Bounds))| {
        row![i / 8 + 1, WIENER_PARAMETERS[i % 8], low, high, high - low, printed_low, printed_high]
    };
    let header = ["signal", "parameter", "low", "high", "width", "printed_low", "printed_high"];
    Table::new(NAMES[0], header, ours.into_iter().zip(TABLE_1).enumerate().map(row))
        .keyed(&header[..2])
}

/// The output, pole, power, flow and term of an entry of θ.
fn theta_key(i: usize) -> (&'static str, usize, usize, &'static str, usize) {
    (OUTPUTS[i / 16], i / 8 % 2 + 1, i / 4 % 2 + 1, FLOWS[i / 2 % 2], i % 2 + 1)
}

fn factor_name(i: usize) -> String {
    match i {
        ..8 => format!("h {} pole {} term {}", OUTPUTS[i / 4], i / 2 % 2 + 1, i % 2 + 1),
        _ => format!("p pole {} power {} {}", i / 4 - 1, i / 2 % 2 + 1, FLOWS[i % 2]),
    }
}

/// Tables 2 and 3, or with the physical constraints Tables 4 and 5.
pub fn hammerstein(has_limits: bool, theta: &Enclosure, factors: &Factors) -> [Table; 2] {
    let (names, printed_theta, printed_factors) =
        if has_limits { (&NAMES[3..], TABLE_4, TABLE_5) } else { (&NAMES[1..], TABLE_2, TABLE_3) };
    let ours = bounds(theta);
    let widths = theta.radius.transpose() * 2.0;
    let entrywise = bounds(&factors.entrywise());
    let theta_row = |i: usize| {
        let (output, pole, power, flow, term) = theta_key(i);
        let [low, high] = ours[i];
        let [factored_low, factored_high] = entrywise[i];
        let [printed_low, printed_high] = printed_theta[i];
        row![
            output,
            pole,
            power,
            flow,
            term,
            low,
            high,
            widths[i],
            factored_low,
            factored_high,
            printed_low,
            printed_high
        ]
    };
    #[rustfmt::skip]
    let header = [
        "output", "pole", "power", "input", "term", "low", "high", "width", "factored_low",
        "factored_high", "printed_low", "printed_high",
    ];
    let of_theta = Table::new(names[0], header, (0..ours.len()).map(theta_row)).keyed(&header[..5]);

    let ours = [bounds(&factors.h), bounds(&factors.p)].concat();
    let factor_row = |i: usize| {
        let [printed_low, printed_high] = printed_factors[i];
        row![factor_name(i), ours[i][0], ours[i][1], printed_low, printed_high]
    };
    let header = ["parameter", "low", "high", "printed_low", "printed_high"];
    [of_theta, Table::new(names[1], header, (0..ours.len()).map(factor_row)).keyed(&header[..1])]
}

/// Each printed bound beside that of our first seed.
pub fn printed(results: &Results) -> Result<Vec<Printed>, ReportError> {
    let of_wiener = |i: usize| format!("v{}: {}", subscript(i / 8 + 1), WIENER_PARAMETERS[i % 8]);
    let of_theta = |i: usize| {
        let (output, pole, power, flow, term) = theta_key(i);
        format!("θ {output} pole {pole} power {power} {flow} term {term}")
    };
    let tables: [(&[Bounds], Naming); 5] = [
        (&TABLE_1, of_wiener),
        (&TABLE_2, of_theta),
        (&TABLE_3, factor_name),
        (&TABLE_4, of_theta),
        (&TABLE_5, factor_name),
    ];
    let mut numbers = Vec::new();
    for (number, (name, (printed, quantity))) in (1..).zip(NAMES.into_iter().zip(tables)) {
        // A table whose fit failed has no such columns.
        let table = results.table(name)?;
        let ours = ["low", "high"].map(|column| table.numbers(column).unwrap_or_default());
        for (i, bounds) in printed.iter().enumerate() {
            for (end, which) in ["lower", "upper"].into_iter().enumerate() {
                let ours = ours[end].get(i).copied().into_iter().collect();
                numbers.push(Printed::new(
                    &format!("Table {number}"),
                    &format!("{}, {which}", quantity(i)),
                    bounds[end],
                    ours,
                ));
            }
        }
    }
    Ok(numbers)
}
