//! A method as it takes part: one of ours, a Rust type, or a command.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cell::{Ingredients, Status};
use super::{Choice, Predictor, Problem};
use crate::bench::StudyError;
use crate::bench::task::Task;
use crate::estimate::{self, FitError, Method, Stop};
use crate::model::{Model, Simulation};
use crate::settings::{Value, key_of};

#[derive(Clone)]
pub enum Entrant {
    Ours {
        name: String,
        method: Arc<dyn Method>,
        refine: bool,
    },
    Rust(Arc<dyn Predictor>),
    /// It is run in `folder`.
    Command {
        words: Vec<String>,
        folder: PathBuf,
    },
}

pub struct Answer {
    pub simulations: Vec<Simulation>,
    pub model: Option<Model>,
}

/// Why there is no answer.
pub struct Refusal(pub Status, pub String);

impl From<FitError> for Refusal {
    fn from(error: FitError) -> Self {
        Self(if error.is_failure() { Status::Failed } else { Status::Skipped }, error.to_string())
    }
}

impl Entrant {
    /// On a task of its own paper, a method starts from the paper's settings.
    pub fn ours(choice: &Choice, task: Option<&Task>) -> Result<Self, StudyError> {
        let (name, mut refine) = (choice.name.to_lowercase(), false);
        let of_paper =
            task.and_then(|task| task.source.paper().into_iter().find(|(paper, _)| *paper == name));
        let mut method =
            of_paper.map_or_else(|| estimate::by_name(&choice.name), |(_, method)| Ok(method))?;
        for (key, value) in &choice.settings {
            if key_of(key) == "refine" {
                refine = <bool as Value>::parse(value)
                    .ok_or("setting `refine` is true or false")
                    .map_err(StudyError::input(&choice.label))?;
            } else {
                method.set(key, value).map_err(StudyError::input(&choice.label))?;
            }
        }
        Ok(Self::Ours { name, method: method.into(), refine })
    }

    /// `line` is split into words as a shell would.
    pub fn command(line: &str, folder: &Path) -> Result<Self, StudyError> {
        let words = shlex::split(line).filter(|words| !words.is_empty());
        let words = words.ok_or_else(|| {
            StudyError::Input(format!("the command `{line}` is empty, or has an open quote"))
        })?;
        Ok(Self::Command { words, folder: folder.to_owned() })
    }

    /// As `--method` takes it, with every setting spelt out; or the command.
    pub fn description(&self) -> String {
        match self {
            Self::Ours { name, method, refine } => {
                let settings = method
                    .settings()
                    .into_iter()
                    .map(|setting| format!(":{}={}", setting.key, setting.value));
                format!(
                    "{name}{}{}",
                    settings.collect::<String>(),
                    if *refine { ":refine=true" } else { "" }
                )
            }
            Self::Rust(predictor) => format!("{predictor:?}"),
            Self::Command { words, .. } => super::process::quoted(words),
        }
    }

    pub fn ingredients(&self) -> Ingredients {
        let mut ingredients =
            BTreeMap::from([("the method or its settings".to_owned(), self.description())]);
        let Self::Command { words, folder } = self else { return ingredients };
        let search_path = std::env::var_os("PATH").unwrap_or_default();
        let program = std::env::split_paths(&search_path)
            .map(|place| place.join(&words[0]))
            .filter(|_| !words[0].contains('/'));
        let mut files: Vec<(&str, PathBuf)> = program
            .filter(|path| path.is_file())
            .take(1)
            .map(|path| (words[0].as_str(), path))
            .collect();
        // A file may be a word, the value of an option, or a word within `sh -c '…'`.
        let names = words.iter().flat_map(|word| {
            word.split(['=', ' ', ';', '\'', '"'])
                .chain([word.as_str(), word.split_once('=').map_or("", |(_, value)| value)])
        });
        files
            .extend(names.map(|name| (name, folder.join(name))).filter(|(_, path)| path.is_file()));
        for module in words.windows(2).filter(|pair| pair[0] == "-m").map(|pair| &pair[1]) {
            let places =
                [".py", "/__main__.py"].map(|end| folder.join(module.replace('.', "/") + end));
            files.extend(
                places.into_iter().find(|path| path.is_file()).map(|path| (module.as_str(), path)),
            );
        }
        ingredients.extend(files.into_iter().map(|(name, path)| {
            (format!("the file `{name}`"), super::store::file_digest(&path).unwrap_or_default())
        }));
        ingredients
    }

    /// The answer of one that is no command, in this process.
    pub fn answer(&self, problem: &Problem) -> Result<Answer, Refusal> {
        let attempt = || match self {
            Self::Ours { method, refine, .. } => fit_and_simulate(&**method, *refine, problem),
            Self::Rust(predictor) => match predictor.predict(problem) {
                Ok(simulations) => Ok(Answer { simulations, model: None }),
                Err(error) => Err(error.downcast::<FitError>().map_or_else(
                    |other| Refusal(Status::Failed, other.to_string()),
                    |error| (*error).into(),
                )),
            },
            Self::Command { .. } => unreachable!("a command has a process of its own"),
        };
        catch_unwind(AssertUnwindSafe(attempt)).unwrap_or_else(|panic| {
            let text = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref::<&str>().copied());
            Err(Refusal(Status::Failed, format!("it panicked: {}", text.unwrap_or("no message"))))
        })
    }
}

fn fit_and_simulate(
    method: &dyn Method,
    refine: bool,
    problem: &Problem,
) -> Result<Answer, Refusal> {
    let mut fit = method.fit(&problem.training, problem.seed)?;
    if refine && fit.stop != Stop::Diverged {
        fit = estimate::refine(&fit.model, &problem.training)?;
    }
    if fit.stop == Stop::Diverged {
        return Err(Refusal(Status::Diverged, "the fit ran away".into()));
    }
    let model = fit.model.trained_on(&problem.training);
    let simulations = problem.tests.iter().map(|test| {
        model.simulate_with_window(&test.inputs, problem.training[0].start(), &test.window)
    });
    let simulations = simulations
        .collect::<Result<_, _>>()
        .map_err(|error| Refusal(Status::Diverged, error.to_string()))?;
    Ok(Answer { simulations, model: Some(model) })
}
