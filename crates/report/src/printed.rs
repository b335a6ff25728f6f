//! A number that a paper prints, beside ours.

use super::{Spread, Table, row};

pub struct Printed {
    /// The example or the table that has it.
    pub source: String,
    pub quantity: String,
    pub printed: f64,
    /// Ours, for each seed.
    pub ours: Vec<f64>,
}

impl Printed {
    pub fn new(source: &str, quantity: &str, printed: f64, ours: Vec<f64>) -> Self {
        Self { source: source.into(), quantity: quantity.into(), printed, ours }
    }

    pub fn table(numbers: &[Self]) -> Table {
        let row = |Self { source, quantity, printed, ours }: &Self| {
            let Spread { median, low, high } = Spread::of(ours);
            let gap = median - printed;
            let percent = 100.0 * gap / printed.abs();
            let seeds = ours.iter().filter(|value| !value.is_nan()).count();
            row![
                source.as_str(),
                quantity.as_str(),
                *printed,
                median,
                low,
                high,
                gap,
                percent,
                seeds
            ]
        };
        let header = [
            "source",
            "quantity",
            "printed",
            "reproduced",
            "low",
            "high",
            "gap",
            "gap_percent",
            "seeds",
        ];
        Table::new("printed", header, numbers.iter().map(row))
            .keyed(&header[..2])
            .derived(&header[3..8])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gap_is_our_median_less_the_printed_value() {
        let number = Printed::new("Table 1", "a", -4.0, vec![-3.0, f64::NAN, -9.0, 1.0]);
        let frame = Printed::table(&[number]).frame();
        let cells = ["reproduced", "gap", "gap_percent", "seeds"]
            .map(|column| frame.number(column).unwrap());
        assert_eq!(cells, [-3.0, 1.0, 25.0, 3.0]);
    }
}
