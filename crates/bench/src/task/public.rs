//! The public data sets, read as their authors distribute them. Those of nonlinearbenchmark.org are
//! split as by its loader. Where a source fixes no split, it is ours.

use std::ops::Range;
use std::path::{Path, PathBuf};

use blockid_core::data::Record;
use blockid_read::{ReadError, Reader, Role};

use super::Measured;
use super::source::{Draw, Lack, Sampler, Source};
use crate::StudyError;
use crate::digest::digest;

/// Which of the files, its input columns, its output columns, and its rows.
type Part = (usize, &'static str, &'static str, Range<usize>);

pub struct Public {
    /// Each one's place under `BLOCKID_DATA`, and its SHA-256.
    files: &'static [(&'static str, &'static str)],
    page: &'static str,
    dt: f64,
    window: usize,
    /// The training record, then the tests.
    parts: &'static [Part],
    loaded: Option<Measured>,
}

const DAISY: &str = "https://homes.esat.kuleuven.be/~smc/daisy/daisydata.html";

pub const WIENER_HAMMERSTEIN: Public = Public {
    files: &[(
        "wiener-hammerstein/original/WienerHammerBenchMark.mat",
        "096e6128687efb664d146d28fc17db4c5a94f247c4b3a2e451319be1efb25ae2",
    )],
    page: "https://www.nonlinearbenchmark.org/benchmarks/wiener-hammerstein",
    dt: 1.0 / 51200.0,
    window: 50,
    parts: &[
        (0, "uBenchMark", "yBenchMark", 5200..105_200),
        (0, "uBenchMark", "yBenchMark", 105_200..184_000),
    ],
    loaded: None,
};

pub const SILVERBOX: Public = Public {
    files: &[(
        "silverbox/original/SNLS80mV.mat",
        "5c7413a52255af0cb4e2f93fb6903beb92b08965ba1e6ad0a6ffedfed8477ed4",
    )],
    page: "https://www.nonlinearbenchmark.org/benchmarks/silverbox",
    dt: 1.0 / 610.35,
    window: 50,
    parts: &[
        (0, "V1", "V2", 40_650..105_712),
        (0, "V1", "V2", 105_712..127_400),
        (0, "V1", "V2", 100..40_575),
        (0, "V1", "V2", 100..32_100),
    ],
    loaded: None,
};

pub const TANKS: Public = Public {
    files: &[(
        "cascaded-tanks/original/dataBenchmark.mat",
        "cb2f88d4388be4d3f2a24c6402fba804976aac5f2e1f26cda59ea0a38d016eab",
    )],
    page: "https://www.nonlinearbenchmark.org/benchmarks/cascaded-tanks",
    dt: 4.0,
    window: 50,
    parts: &[(0, "uEst", "yEst", 0..1024), (0, "uVal", "yVal", 0..1024)],
    loaded: None,
};

pub const EXCHANGER: Public = Public {
    files: &[(
        "heat-exchanger/original/exchanger.dat",
        "cfb5a447fb573f87de33760e156cbf5da1f9802ae8a03a1b3c39ce8eb656fa6c",
    )],
    page: DAISY,
    dt: 1.0,
    window: 50,
    parts: &[(0, "2", "3", 0..3000), (0, "2", "3", 3000..4000)],
    loaded: None,
};

pub const FURNACE: Public = Public {
    files: &[(
        "glass-furnace/original/glassfurnace.dat",
        "073cc118b7aaf589da46b8472be1767ed5240186a4d00df36bc389326a3f8f35",
    )],
    page: DAISY,
    dt: 1.0,
    window: 20,
    parts: &[(0, "2 3 4", "5 6 7 8 9 10", 0..935), (0, "2 3 4", "5 6 7 8 9 10", 935..1247)],
    loaded: None,
};

pub const EMPS: Public = Public {
    files: &[
        (
            "emps/original/DATA_EMPS.mat",
            "6cf6814ae14618795da0101aae2bb97ff0c6351b0501b5492751b02b07facf7e",
        ),
        (
            "emps/original/DATA_EMPS_PULSES.mat",
            "0eab75bb1f6b16228ee78791343a88bf9bfd9a51036ac9807d7b5fc11c0e1704",
        ),
    ],
    page: "https://www.nonlinearbenchmark.org/benchmarks/emps",
    dt: 0.001,
    window: 20,
    parts: &[(0, "vir", "qm", 0..24_841), (1, "vir", "qm", 0..24_841)],
    loaded: None,
};

pub const BOUC_WEN: Public = Public {
    files: &[
        (
            "bouc-wen/original/train.h5",
            "a4df68f6101a22f9fc5032e98b3e773fc108a291378ef9cf69d1b128c7ac44a4",
        ),
        (
            "bouc-wen/original/test.h5",
            "822fe88df38cf41bffbebedb06af8d6c5eb2f808de0e2eefe6d78b215de53016",
        ),
    ],
    page: "https://github.com/forgi86/dynonet",
    dt: 1.0 / 750.0,
    window: 50,
    parts: &[
        (0, "multisine.u", "multisine.y", 0..40_960),
        (1, "multisine.u", "multisine.y", 0..8192),
    ],
    loaded: None,
};

pub const TCLAB: Public = Public {
    files: &[(
        "tclab-mimo/original/data.txt",
        "10278caee2b095cca028e19acd9146157a75cdd8426e0490231de7a9def8ebdc",
    )],
    page: "https://github.com/APMonitor/arduino",
    dt: 1.0,
    window: 20,
    parts: &[(0, "2 3", "4 5", 0..450), (0, "2 3", "4 5", 450..599)],
    loaded: None,
};

pub const EVAPORATOR: Public = Public {
    files: &[(
        "evaporator/original/evaporator.dat",
        "3a74c747140602e44b9d099c73170656ac56d43d9241cf85ff84822f2d230f13",
    )],
    page: DAISY,
    dt: 1.0,
    window: 50,
    parts: &[(0, "1 2 3", "4 5 6", 0..4728), (0, "1 2 3", "4 5 6", 4728..6305)],
    loaded: None,
};

pub const WALL: Public = Public {
    files: &[(
        "wall/original/thermic_res_wall.dat",
        "b9fb76c775ede37958a71d1c584410fc4352e5ac64ca541e0cc926797e1ab7c1",
    )],
    page: DAISY,
    dt: 1.0,
    window: 50,
    parts: &[(0, "1 2", "3", 0..1260), (0, "1 2", "3", 1260..1680)],
    loaded: None,
};

pub const STEAM_GENERATOR: Public = Public {
    files: &[(
        "steam-generator/original/steamgen.dat",
        "7f1e66031197c9502c7c7583b313b6349b7da678644410f4902d18b743eabc23",
    )],
    page: DAISY,
    dt: 3.0,
    window: 50,
    parts: &[(0, "2 3 4 5", "6 7 8 9", 0..7200), (0, "2 3 4 5", "6 7 8 9", 7200..9600)],
    loaded: None,
};

pub const PH: Public = Public {
    files: &[(
        "ph/original/pHdata.dat",
        "9b84a2c8b8ec614803f9d75dec7e4eaaa933d45c645d24794bb11ce185f0e7e4",
    )],
    page: DAISY,
    dt: 10.0,
    window: 50,
    parts: &[(0, "2 3", "4", 0..700), (0, "2 3", "4", 700..1150)],
    loaded: None,
};

pub const GAS_FURNACE: Public = Public {
    files: &[(
        "gas-furnace/original/gas-furnace.csv",
        "304b1ea1c5031cbfb10b54f4d909621756b2d41f16cdd4bf0b480c2e9b433c23",
    )],
    page: "Box and Jenkins, Time Series Analysis, series J",
    dt: 9.0,
    window: 10,
    parts: &[(0, "1", "2", 0..200), (0, "1", "2", 200..296)],
    loaded: None,
};

pub const BUCK: Public = Public {
    files: &[
        (
            "buck/original/buck_id.csv",
            "d244920026305463079732a91f62968bc30121f651a5699279b42b7ee637c3e7",
        ),
        (
            "buck/original/buck_valid.csv",
            "adaaa29d0b677eaf7a3b36267f7fd8dc0afd6e9c1d7d054547a0e3f945e0c685",
        ),
    ],
    page: "https://github.com/wilsonrljr/sysidentpy-data",
    dt: 1e-5,
    window: 20,
    parts: &[(0, "input", "y", 0..1001), (1, "input", "y", 0..999)],
    loaded: None,
};

pub const BALL_AND_HOOP: Public = Public {
    files: &[
        (
            "ball-and-hoop/original/randomStepSequence.mat",
            "f501cf10947a22b61b0728a3830fb6732801f2ae203012d19770adcf91c6280b",
        ),
        (
            "ball-and-hoop/original/fixedStepSequence.mat",
            "8bd419e092add6b0e23f6d1603faa03d695147a56344fd159fd465a3ffb32817",
        ),
    ],
    page: "https://github.com/helonayala/sysid",
    dt: 0.1,
    window: 50,
    parts: &[(0, "u", "y", 0..8150), (1, "u", "y", 0..2150)],
    loaded: None,
};

impl Public {
    fn records(&self, paths: &[PathBuf]) -> Result<Vec<Record>, ReadError> {
        let sheets = paths.iter().map(|path| Reader::new().open(path));
        let sheets = sheets.collect::<Result<Vec<_>, _>>()?;
        let record = |(file, inputs, outputs, rows): &Part| {
            let columns = |picks: &str, role| {
                let picks: Vec<String> = picks.split(' ').map(String::from).collect();
                sheets[*file].signals(&picks, role, usize::MAX)
            };
            let inputs = columns(inputs, Role::Input)?;
            let outputs = columns(outputs, Role::Output)?;
            Ok(Record::new(inputs, outputs, self.dt)?.part(rows.clone()))
        };
        self.parts.iter().map(record).collect()
    }

    /// The place of a file that is there and unchanged.
    fn checked(&self, (file, sha256): &(&str, &str)) -> Result<PathBuf, Lack> {
        let page = self.page;
        let path = std::env::var_os("BLOCKID_DATA")
            .map(|folder| PathBuf::from(folder).join(file))
            .filter(|path| path.exists());
        let path = path.ok_or(Lack::Absent(format!(
            "get the data from {page}, and save the file as $BLOCKID_DATA/{file}"
        )))?;
        let actual_digest = digest(&std::fs::read(&path).map_err(|error| damaged(&path, &error))?);
        if actual_digest != *sha256 {
            let cause =
                format!("its SHA-256 is {actual_digest}, not {sha256}; get it again from {page}");
            return Err(damaged(&path, &cause));
        }
        Ok(path)
    }
}

fn damaged(path: &Path, cause: &dyn std::fmt::Display) -> Lack {
    Lack::Damaged(format!("{}: {cause}", path.display()))
}

impl Source for Public {
    fn load(&mut self) -> Result<String, Lack> {
        let paths = self.files.iter().map(|file| self.checked(file));
        let paths = paths.collect::<Result<Vec<_>, _>>()?;
        let mut training = self.records(&paths).map_err(|error| damaged(&paths[0], &error))?;
        self.loaded = Some(Measured {
            tests: training.split_off(1),
            training,
            window: self.window,
            names: None,
        });
        Ok(self.files.iter().map(|(_, sha256)| *sha256).collect())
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
