//! The public data sets, read as their authors distribute them. The first three are split as by the loader
//! of nonlinearbenchmark.org; DaISy fixes no split, so those are ours.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::{Draw, Lack, Measured, Sampler, Source};
use crate::bench::StudyError;
use crate::bench::digest::digest;
use crate::data::Record;
use crate::data::read::{ReadError, Reader, Role};

/// The input columns, the output columns, and the rows.
type Part = (&'static str, &'static str, Range<usize>);

pub struct Public {
    /// Under `BLOCKID_DATA`.
    file: &'static str,
    page: &'static str,
    sha256: &'static str,
    dt: f64,
    window: usize,
    /// The training record, then the tests.
    parts: &'static [Part],
    loaded: Option<Measured>,
}

const DAISY: &str = "https://homes.esat.kuleuven.be/~smc/daisy/daisydata.html";

pub const WIENER_HAMMERSTEIN: Public = Public {
    file: "wiener-hammerstein/original/WienerHammerBenchMark.mat",
    page: "https://www.nonlinearbenchmark.org/benchmarks/wiener-hammerstein",
    sha256: "096e6128687efb664d146d28fc17db4c5a94f247c4b3a2e451319be1efb25ae2",
    dt: 1.0 / 51200.0,
    window: 50,
    parts: &[
        ("uBenchMark", "yBenchMark", 5200..105_200),
        ("uBenchMark", "yBenchMark", 105_200..184_000),
    ],
    loaded: None,
};

pub const SILVERBOX: Public = Public {
    file: "silverbox/original/SNLS80mV.mat",
    page: "https://www.nonlinearbenchmark.org/benchmarks/silverbox",
    sha256: "5c7413a52255af0cb4e2f93fb6903beb92b08965ba1e6ad0a6ffedfed8477ed4",
    dt: 1.0 / 610.35,
    window: 50,
    parts: &[
        ("V1", "V2", 40_650..105_712),
        ("V1", "V2", 105_712..127_400),
        ("V1", "V2", 100..40_575),
        ("V1", "V2", 100..32_100),
    ],
    loaded: None,
};

pub const TANKS: Public = Public {
    file: "cascaded-tanks/original/dataBenchmark.mat",
    page: "https://www.nonlinearbenchmark.org/benchmarks/cascaded-tanks",
    sha256: "cb2f88d4388be4d3f2a24c6402fba804976aac5f2e1f26cda59ea0a38d016eab",
    dt: 4.0,
    window: 50,
    parts: &[("uEst", "yEst", 0..1024), ("uVal", "yVal", 0..1024)],
    loaded: None,
};

pub const EXCHANGER: Public = Public {
    file: "heat-exchanger/original/exchanger.dat",
    page: DAISY,
    sha256: "cfb5a447fb573f87de33760e156cbf5da1f9802ae8a03a1b3c39ce8eb656fa6c",
    dt: 1.0,
    window: 50,
    parts: &[("2", "3", 0..3000), ("2", "3", 3000..4000)],
    loaded: None,
};

pub const FURNACE: Public = Public {
    file: "glass-furnace/original/glassfurnace.dat",
    page: DAISY,
    sha256: "073cc118b7aaf589da46b8472be1767ed5240186a4d00df36bc389326a3f8f35",
    dt: 1.0,
    window: 20,
    parts: &[("2 3 4", "5 6 7 8 9 10", 0..935), ("2 3 4", "5 6 7 8 9 10", 935..1247)],
    loaded: None,
};

impl Public {
    fn records(&self, path: &Path) -> Result<Vec<Record>, ReadError> {
        let sheet = Reader::new().open(path)?;
        let columns = |picks: &str, role| {
            sheet.signals(&picks.split(' ').map(String::from).collect::<Vec<_>>(), role, usize::MAX)
        };
        let record = |(inputs, outputs, rows): &Part| {
            Ok(Record::new(
                columns(inputs, Role::Input)?,
                columns(outputs, Role::Output)?,
                self.dt,
            )?
            .part(rows.clone()))
        };
        self.parts.iter().map(record).collect()
    }
}

impl Source for Public {
    fn load(&mut self) -> Result<String, Lack> {
        let Self { file, page, .. } = *self;
        let path = std::env::var_os("BLOCKID_DATA")
            .map(|folder| PathBuf::from(folder).join(file))
            .filter(|path| path.exists());
        let path = path.ok_or(Lack::Absent(format!(
            "get the data from {page}, and save the file as $BLOCKID_DATA/{file}"
        )))?;
        let damaged =
            |cause: &dyn std::fmt::Display| Lack::Damaged(format!("{}: {cause}", path.display()));
        let found = digest(&std::fs::read(&path).map_err(|error| damaged(&error))?);
        if found != self.sha256 {
            return Err(damaged(&format!(
                "its SHA-256 is {found}, not {}; get it again from {page}",
                self.sha256
            )));
        }
        let mut training = self.records(&path).map_err(|error| damaged(&error))?;
        self.loaded = Some(Measured {
            tests: training.split_off(1),
            training,
            window: self.window,
            names: None,
        });
        Ok(found)
    }

    fn draw(&self, sampler: &Sampler) -> Result<Draw, StudyError> {
        self.loaded.as_ref().expect("a source is loaded before its first draw").draw(sampler)
    }

    fn is_fixed(&self) -> bool {
        true
    }

    fn averages_outputs(&self) -> bool {
        true
    }
}
