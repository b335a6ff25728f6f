//! A Functional Mock-up Unit for co-simulation, by FMI 2.0.

use std::collections::BTreeSet;
use std::io::{Cursor, Read, Write};
use std::process::Command;

use sha2::{Digest, Sha256};
use zip::write::SimpleFileOptions;

use super::identifier;
use crate::data::excitation::staircase;
use crate::data::{Seed, Signals, Start};
use crate::model::{Model, ModelError};
use crate::numeric::Columns;

/// A model as an FMU.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fmu {
    /// The contents of the `.fmu` file.
    pub bytes: Vec<u8>,
    /// Why it holds only sources, if it has no binary for this machine.
    pub lacks_binary: Option<String>,
    /// Whether an output follows an input within the same sample. FMI has outputs read before
    /// inputs are set, so that part arrives one sample late.
    pub has_direct_term: bool,
}

const DESCRIPTION: &str = "modelDescription.xml";
/// What `model.c` makes public.
const SYMBOLS: [&str; 5] = ["init", "rest", "step", "input_names", "output_names"];

pub(super) fn is_ours(bytes: &[u8]) -> bool {
    let head = || {
        let mut head = Vec::new();
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).ok()?;
        archive.by_name(DESCRIPTION).ok()?.take(1000).read_to_end(&mut head).ok()?;
        Some(head)
    };
    head()
        .is_some_and(|head| String::from_utf8_lossy(&head).contains(r#"generationTool="blockid "#))
}

fn attribute(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '<' | '>' | '"' => format!("&#{};", u32::from(c)),
        _ if c.is_control() || ['\u{fffe}', '\u{ffff}'].contains(&c) => " ".into(),
        _ => c.to_string(),
    };
    text.chars().map(escaped).collect()
}

/// The places of this machine's shared library in the unit. Section 2.3 keeps `linux64` and its
/// like for x86, but FMPy looks there on any processor.
fn places(id: &str) -> Vec<String> {
    use std::env::consts::{ARCH, DLL_EXTENSION, OS};
    let system = if OS == "macos" { "darwin" } else { OS };
    let of_x86 = format!("{}{}", if OS == "windows" { "win" } else { system }, usize::BITS);
    let of_others = (!ARCH.starts_with("x86")).then(|| format!("{ARCH}-{system}"));
    let place = |folder| format!("binaries/{folder}/{id}.{DLL_EXTENSION}");
    [of_x86].into_iter().chain(of_others).map(place).collect()
}

fn compiled(sources: &[(&str, String)]) -> Result<Vec<u8>, String> {
    let compiler = std::env::var("CC").unwrap_or("cc".into());
    let build = || {
        let folder = tempfile::tempdir()?;
        let header = ("fmi2Functions.h", include_str!("fmi2Functions.h").into());
        sources
            .iter()
            .chain([&header])
            .try_for_each(|(name, text)| std::fs::write(folder.path().join(name), text))?;
        // It is a program whose path may hold spaces, or else a program and its options.
        let is_path = std::path::Path::new(&compiler).is_file();
        let mut words =
            compiler.split(|c: char| c.is_whitespace() && !is_path).filter(|word| !word.is_empty());
        let ended = Command::new(words.next().unwrap_or("cc"))
            .args(words)
            .args(["-std=c99", "-O1", "-shared", "-fPIC", "-o", "unit.bin", "unit.c", "-lm"])
            .current_dir(folder.path())
            .output()?;
        if !ended.status.success() {
            return Err(std::io::Error::other(format!(
                "{:.300}",
                String::from_utf8_lossy(&ended.stderr).trim()
            )));
        }
        std::fs::read(folder.path().join("unit.bin"))
    };
    build().map_err(|error| format!("the C compiler `{compiler}` could not build it: {error}"))
}

impl Model {
    /// For each output, the inputs that it follows within the same sample. A curve may be flat in
    /// places, so each input is moved from many states.
    fn direct_inputs(&self) -> Vec<BTreeSet<usize>> {
        const TRIALS: usize = 16;
        let mut stream = Seed(1).stream("direct terms", 0);
        let ranges: Vec<(f64, f64)> = (0..self.inputs())
            .map(|j| self.origin.input_ranges.get(j).copied().unwrap_or((-1.0, 1.0)))
            .collect();
        let mut direct = vec![BTreeSet::new(); self.outputs()];
        for _ in 0..TRIALS {
            let inputs = staircase(4, 1, &ranges, &mut stream);
            let last = |inputs: &Signals| self.block.respond(&inputs.0, Start::Steady).row_vec(3);
            let before = last(&inputs);
            for j in 0..self.inputs() {
                let mut moved = inputs.clone();
                moved.0[(3, j)] = inputs.0[(0, j)];
                for (i, after) in last(&moved).into_iter().enumerate() {
                    direct[i].extend((after.to_bits() != before[i].to_bits()).then_some(j));
                }
            }
        }
        direct
    }

    fn description(&self, id: &str, guid: &str, direct: &[BTreeSet<usize>]) -> String {
        let inputs = self.inputs();
        let mut names = Vec::<String>::new();
        let means = self.mean_inputs();
        let mut units = BTreeSet::new();
        let mut variables = String::new();
        for (place, signal_name) in self.input_names().iter().chain(self.output_names()).enumerate()
        {
            let mut name = attribute(signal_name);
            while name.trim().is_empty() || names.contains(&name) {
                name += "_";
            }
            let unit = self
                .unit(signal_name)
                .map(attribute)
                .inspect(|unit| _ = units.insert(unit.clone()));
            let unit = unit.map_or(String::new(), |unit| format!(" unit=\"{unit}\""));
            let (causality, start) = means.get(place).map_or(("output", String::new()), |mean| {
                ("input", format!(" start=\"{mean:?}\""))
            });
            variables += &format!(
                "    <ScalarVariable name=\"{name}\" valueReference=\"{place}\" causality=\"{causality}\" variability=\"continuous\"><Real{start}{unit}/></ScalarVariable>\n"
            );
            names.push(name);
        }
        let units: String = units.iter().map(|unit| format!("<Unit name=\"{unit}\"/>")).collect();
        let units = if units.is_empty() {
            units
        } else {
            format!("  <UnitDefinitions>{units}</UnitDefinitions>\n")
        };
        let unknowns: String = (inputs + 1..=names.len())
            .map(|index| format!("<Unknown index=\"{index}\"/>"))
            .collect();
        let output = |(direct, index): (&BTreeSet<usize>, usize)| {
            let inputs: Vec<String> = direct.iter().map(|j| (j + 1).to_string()).collect();
            format!("<Unknown index=\"{index}\" dependencies=\"{}\"/>", inputs.join(" "))
        };
        let outputs: String = direct.iter().zip(inputs + 1..).map(output).collect();
        format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="{id}" guid="{guid}" generationTool="blockid {version}" variableNamingConvention="flat">
  <CoSimulation modelIdentifier="{id}" canHandleVariableCommunicationStepSize="true" canNotUseMemoryManagementFunctions="true">
    <SourceFiles><File name="unit.c"/></SourceFiles>
  </CoSimulation>
{units}  <DefaultExperiment startTime="0" stopTime="{stop:?}" stepSize="{dt:?}"/>
  <ModelVariables>
{variables}  </ModelVariables>
  <ModelStructure>
    <Outputs>{outputs}</Outputs>
    <InitialUnknowns>{unknowns}</InitialUnknowns>
  </ModelStructure>
</fmiModelDescription>
"#,
            version = env!("CARGO_PKG_VERSION"),
            stop = self.dt() * self.settling_samples() as f64,
            dt = self.dt(),
        )
    }

    /// The model as an FMU for co-simulation, by FMI 2.0. It holds C sources, and a binary for this
    /// machine if `cc`, or the compiler that `CC` names, can build one. It starts in the steady
    /// state of its first inputs.
    pub fn to_fmu(&self, name: &str) -> Result<Fmu, ModelError> {
        let id = identifier(name);
        let code = self.to_c("model")?;
        let hash = Sha256::digest(format!("{id} {} {}", code.header, code.source));
        let guid: String = hash[..16].iter().map(|byte| format!("{byte:02x}")).collect();
        let starts: Vec<String> =
            self.mean_inputs().iter().map(|mean| format!("{mean:?}")).collect();
        // Several units may be linked into one program.
        let own_names = SYMBOLS.map(|name| format!("#define model_{name} model_{name}_{guid}\n"));
        let unit = format!(
            "#ifndef FMI2_FUNCTION_PREFIX\n#define FMI2_FUNCTION_PREFIX {id}_\n#endif\n{}#define GUID \"{guid}\"\n#define STARTS {}\n{}",
            own_names.concat(),
            starts.join(", "),
            include_str!("unit.c")
        );
        let sources = [("unit.c", unit), ("model.c", code.source), ("model.h", code.header)];
        let binary = compiled(&sources);
        let binaries: Vec<_> = binary
            .iter()
            .flat_map(|bytes| places(&id).into_iter().map(|place| (place, bytes.clone())))
            .collect();
        let direct = self.direct_inputs();
        let texts = sources.map(|(name, text)| (format!("sources/{name}"), text.into_bytes()));
        let description =
            (DESCRIPTION.to_owned(), self.description(&id, &guid, &direct).into_bytes());
        let pack = || {
            let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
            for (name, bytes) in [description].iter().chain(&texts).chain(&binaries) {
                archive.start_file(name, SimpleFileOptions::default())?;
                archive.write_all(bytes)?;
            }
            archive.finish()
        };
        let bytes =
            pack().map_err(|error| ModelError::Unsupported(error.to_string()))?.into_inner();
        Ok(Fmu {
            bytes,
            lacks_binary: binary.err(),
            has_direct_term: direct.iter().any(|inputs| !inputs.is_empty()),
        })
    }
}
