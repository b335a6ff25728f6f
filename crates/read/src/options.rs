//! The options by which a command is told how to read its files.

use super::TimeUnit;

#[derive(clap::Args, Clone, Debug, Default, PartialEq)]
pub struct Columns {
    /// The input columns, by name or by position from 1 [default: a model's own, or u, u1, u2, …]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub inputs: Vec<String>,

    /// The output columns, likewise [default: a model's own, or y, y1, y2, …]
    #[arg(long, value_name = "C,D", value_delimiter = ',')]
    pub outputs: Vec<String>,

    /// The sample time, for a file without a time column [default: a model's own, or 1]
    #[arg(long, value_name = "X", value_parser = positive, allow_negative_numbers = true)]
    pub dt: Option<f64>,

    /// The time column [default: a model's own, or t, time, or one of time stamps]
    #[arg(long = "time-column", value_name = "T")]
    pub time_column: Option<String>,

    /// The unit of the time column: ns, us, ms, s, min, h or d [default: the file's own, or a
    /// model's]
    #[arg(long = "time-unit", value_name = "UNIT")]
    pub time_unit: Option<TimeUnit>,

    /// The sheet of a workbook [default: a model's own, or the first visible one with a table]
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,

    /// The records start from rest, as simulated plants do, and not in mid-run
    #[arg(long)]
    pub from_rest: bool,
}

#[derive(clap::Args, Clone, Debug, Default)]
pub struct Stretch {
    /// Use only the rows from this time on: a value of the time column, a span such as 90s, or a
    /// time stamp
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    pub from: Option<String>,

    /// Use only the rows before this time, so that --to and --from with one time split a log
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    pub to: Option<String>,

    /// Leave out the rows from FROM until just before TO, of all signals or of one; it may be given
    /// several times
    #[arg(long, value_name = "FROM..TO[@COLUMN]", allow_hyphen_values = true)]
    pub exclude: Vec<String>,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|x: &f64| *x > 0.0 && x.is_finite())
        .ok_or("expected a positive number")
}
