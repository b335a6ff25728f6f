//! A Functional Mock-up Unit for co-simulation, by FMI 2.0.

use std::io::{Cursor, Write};
use std::process::Command;

use sha2::{Digest, Sha256};
use zip::write::SimpleFileOptions;

use super::identifier;
use crate::model::{Model, ModelError};

/// A model as an FMU.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fmu {
    /// The contents of the `.fmu` file.
    pub bytes: Vec<u8>,
    /// Why it holds only sources, if it has no binary for this machine.
    pub lacks_binary: Option<String>,
}

fn attribute(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '<' | '>' | '"' => format!("&#{};", u32::from(c)),
        _ if c.is_control() || ['\u{fffe}', '\u{ffff}'].contains(&c) => " ".into(),
        _ => c.to_string(),
    };
    text.chars().map(escaped).collect()
}

/// The shared library's place in the unit, and its bytes.
fn compiled(id: &str, sources: &[(&str, String)]) -> Result<(String, Vec<u8>), String> {
    let system = match std::env::consts::OS {
        "macos" => "darwin",
        "windows" => "win",
        other => other,
    };
    let compiler = std::env::var("CC").unwrap_or("cc".into());
    let extension = std::env::consts::DLL_EXTENSION;
    let build = || {
        let folder = tempfile::tempdir()?;
        sources
            .iter()
            .try_for_each(|(name, text)| std::fs::write(folder.path().join(name), text))?;
        let mut words = compiler.split_whitespace();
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
    let bytes = build()
        .map_err(|error| format!("the C compiler `{compiler}` could not build it: {error}"))?;
    Ok((format!("binaries/{system}{}/{id}.{extension}", usize::BITS), bytes))
}

impl Model {
    fn description(&self, id: &str, guid: &str) -> String {
        let inputs = self.inputs();
        let mut names = Vec::<String>::new();
        let means = self.mean_inputs();
        let mut units = std::collections::BTreeSet::new();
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
    <Outputs>{unknowns}</Outputs>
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
        let unit = format!(
            "#define GUID \"{guid}\"\n#define STARTS {}\n{}",
            starts.join(", "),
            include_str!("unit.c")
        );
        let sources = [("unit.c", unit), ("model.c", code.source), ("model.h", code.header)];
        let binary = compiled(&id, &sources);
        let texts = sources.map(|(name, text)| (format!("sources/{name}"), text.into_bytes()));
        let description =
            ("modelDescription.xml".to_owned(), self.description(&id, &guid).into_bytes());
        let pack = || {
            let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
            for (name, bytes) in [description].iter().chain(&texts).chain(&binary) {
                archive.start_file(name, SimpleFileOptions::default())?;
                archive.write_all(bytes)?;
            }
            archive.finish()
        };
        let bytes =
            pack().map_err(|error| ModelError::Unsupported(error.to_string()))?.into_inner();
        Ok(Fmu { bytes, lacks_binary: binary.err() })
    }
}
