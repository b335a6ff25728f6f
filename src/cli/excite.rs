use std::io::Write;
use std::path::PathBuf;

use blockid_core::common::files::{check_target, write_whole};
use blockid_core::common::settings::{Value, key_of};
use blockid_core::common::text::rounded;
use blockid_core::data::excitation::{Design, Waveform};
use blockid_core::data::{Seed, Signals};
use blockid_core::{Settings, UnknownName};

use crate::cli::table;
use crate::commands::Failure;
use crate::commands::options::Assignment;
use crate::commands::targets::Replacing;

/// These methods need no design of their own, only many levels.
const TAKE_STEPS: [&str; 7] = [
    "multichannel",
    "integral-hammerstein",
    "integral-wiener",
    "interval-hammerstein",
    "interval-wiener",
    "gomez-baeyens",
    "voros",
];

/// Write a test signal for your plant, as CSV
///
/// Several inputs are uncorrelated. `blockid list` shows the settings.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  blockid excite steps --samples 600 --inputs valve --low 20 --high 80 --dt 2 > test.csv
  blockid excite staged-fir --samples 500 --inputs reflux,steam --low 1,2 --high 3,4 --out runs")]
pub struct Excite {
    /// prbs, steps, multisine or chirp; or a paper's method, such as staged-fir (Jeng and Huang) or
    /// multichannel (Qi, Zhang and Li)
    kind: String,

    /// The samples of each record
    #[arg(long, value_name = "N")]
    samples: usize,

    /// The names of the inputs
    #[arg(long, value_name = "A,B", value_delimiter = ',', default_value = "u1")]
    inputs: Vec<String>,

    /// The least value of each input, or one for all
    #[arg(
        long,
        value_name = "X",
        value_delimiter = ',',
        default_value = "-1",
        allow_hyphen_values = true
    )]
    low: Vec<f64>,

    /// The greatest, likewise
    #[arg(
        long,
        value_name = "X",
        value_delimiter = ',',
        default_value = "1",
        allow_hyphen_values = true
    )]
    high: Vec<f64>,

    /// The sample time
    #[arg(long, value_name = "X", default_value_t = 1.0, allow_negative_numbers = true)]
    dt: f64,

    /// The root of all random numbers
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    /// Change a setting of the signal
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<Assignment>,

    /// Write a file for each record into this folder, and not to stdout
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    #[command(flatten)]
    replacing: Replacing,
}

impl Excite {
    fn design(&self) -> Result<Design, Failure> {
        let of_method = TAKE_STEPS.contains(&&*key_of(&self.kind)).then_some(Waveform::Steps);
        let known =
            ["prbs", "steps", "multisine", "chirp", "staged-fir"].into_iter().chain(TAKE_STEPS);
        let waveform = Waveform::parse(&self.kind)
            .or(of_method)
            .ok_or_else(|| UnknownName::new("kind of signal", &self.kind, known))?;
        let mut design = Design::of(waveform);
        self.set.iter().try_for_each(|Assignment { key, value }| design.set(key, value))?;
        Ok(design)
    }

    fn limits(&self) -> Result<Vec<(f64, f64)>, Failure> {
        let count = self.inputs.len();
        let is_bad = |(j, name): &(usize, &String)| {
            ["", "t"].contains(&name.trim()) || self.inputs[..*j].contains(name)
        };
        if let Some((_, name)) = self.inputs.iter().enumerate().find(is_bad) {
            return Err(Failure::usage(format!(
                "--inputs: each needs a name of its own other than `t`, but one is `{name}`"
            )));
        }
        if let Some((option, _)) = [("low", &self.low), ("high", &self.high)]
            .into_iter()
            .find(|(_, given)| ![1, count].contains(&given.len()))
        {
            return Err(Failure::usage(format!(
                "--{option} needs one number, or one for each of the {count} input(s)"
            )));
        }
        let limits = |j: usize| match (self.low[j % self.low.len()], self.high[j % self.high.len()])
        {
            (low, high) if low < high => Ok((low, high)),
            (low, high) => Err(Failure::usage(format!(
                "--low must be below --high, but they are {low} and {high}"
            ))),
        };
        (0..count).map(limits).collect()
    }

    fn write(&self, out: &mut impl Write, record: &Signals) -> std::io::Result<()> {
        let instants: Vec<f64> =
            (0..record.samples()).map(|k| rounded(k as f64 * self.dt, 12)).collect();
        table::write(out, &self.inputs, &instants, &record.0)
    }

    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let records = self
            .design()?
            .records(self.samples, &self.limits()?, self.dt, Seed(self.seed))
            .map_err(Failure::usage)?;
        let Some(folder) = &self.out else {
            return match &records[..] {
                [only] => Ok(self.write(out, only)?),
                _ => Err(Failure::usage(format!(
                    "this design has {} records, so it needs --out DIR",
                    records.len()
                ))),
            };
        };
        let mut contents = Vec::new();
        let digits = records.len().to_string().len();
        for (record, number) in records.iter().zip(1..) {
            let path = folder.join(format!("{}-{number:0digits$}.csv", key_of(&self.kind)));
            let mut bytes = Vec::new();
            self.write(&mut bytes, record)?;
            // The plant's response may have been added to it.
            check_target(&path, self.replacing.force, |old| old == bytes)?;
            contents.push((path, bytes));
        }
        for (path, bytes) in &contents {
            write_whole(path, bytes)?;
            writeln!(out, "Wrote {}.", path.display())?;
        }
        if records.len() > 1 {
            writeln!(
                out,
                "Let the plant come to rest before each record, and fit them all with --from-rest."
            )?;
        }
        Ok(())
    }
}
