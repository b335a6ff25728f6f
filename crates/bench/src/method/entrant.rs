//! A method as it takes part: one of ours, a Rust type, or a command.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use blockid_core::common::settings::{Value, key_of};
use blockid_core::common::text::of_panic;
use blockid_core::estimator::{FitError, Method, Monitor, Stop};

use super::answer::{Answer, Refusal};
use super::catalogue::{Catalogue, Refine};
use crate::command::Script;
use crate::scoring::status::Status;
use crate::task::Task;
use crate::{Choice, Predictor, Problem, StudyError};

/// They cannot choose their own order, so they take a task's hints unless they are told not to.
const NEED_HINTS: [&str; 3] = ["voros", "integral-hammerstein", "integral-wiener"];

#[derive(Clone)]
pub enum Entrant {
    Ours {
        name: String,
        method: Arc<dyn Method>,
        catalogue: Catalogue,
        refine: bool,
        /// If it is to take hints: the keys that the user has set, which stay as they are.
        hinted: Option<Vec<String>>,
    },
    Rust(Arc<dyn Predictor>),
    Command(Script),
}

impl Entrant {
    /// On a task of its own paper, a method starts from the paper's settings.
    pub fn ours(
        choice: &Choice,
        task: Option<&Task>,
        catalogue: Catalogue,
    ) -> Result<Self, StudyError> {
        let name = choice.name.to_lowercase();
        let mut method = catalogue.by_name(&choice.name)?;
        let of_paper =
            task.and_then(|task| task.source.paper().into_iter().find(|paper| paper.name == name));
        for (key, value) in of_paper.iter().flat_map(|paper| &paper.settings) {
            method.set(key, value).map_err(StudyError::input(&choice.label))?;
        }
        let mut refine = false;
        let mut hints = NEED_HINTS.contains(&&*name);
        for (key, value) in &choice.settings {
            let switch = || {
                let refusal = || {
                    StudyError::input(&choice.label)(format!("setting `{key}` is true or false"))
                };
                <bool as Value>::parse(value).ok_or_else(refusal)
            };
            match &*key_of(key) {
                "refine" => refine = switch()?,
                "hints" => hints = switch()?,
                _ => method.set(key, value).map_err(StudyError::input(&choice.label))?,
            }
        }
        let hinted = hints.then(|| choice.settings.iter().map(|(key, _)| key_of(key)).collect());
        Ok(Self::Ours { name, method: method.into(), catalogue, refine, hinted })
    }

    /// The same, once it has taken the problem's hints if it is to.
    pub fn told(&self, problem: &Problem) -> Self {
        let Self::Ours { name, method: untold, catalogue, refine, hinted: Some(user_keys) } = self
        else {
            return self.clone();
        };
        let Ok(mut method) = catalogue.by_name(name) else { return self.clone() };
        let settings = untold.settings().into_iter().map(|setting| (setting.key, setting.value));
        let hinted = settings_from_hints(name, problem)
            .into_iter()
            .filter(|(key, _)| !user_keys.contains(key));
        // A hint that is none of this method's settings is refused, and changes nothing.
        settings.chain(hinted).for_each(|(key, value)| _ = method.set(&key, &value));
        // These may not exceed an order that the user has lowered.
        let count = |method: &dyn Method, key: &str| {
            method
                .settings()
                .into_iter()
                .find(|setting| setting.key == key)?
                .value
                .parse::<usize>()
                .ok()
        };
        for key in ["zeros", "key-lag"]
            .into_iter()
            .filter(|key| !user_keys.iter().any(|user_keys| user_keys == key))
        {
            if let Some((value, order)) = count(&*method, key).zip(count(&*method, "order")) {
                let _ = method.set(key, &value.min(order).to_string());
            }
        }
        Self::Ours {
            name: name.clone(),
            method: method.into(),
            catalogue: *catalogue,
            refine: *refine,
            hinted: None,
        }
    }

    /// The method as `--method` takes it, with every setting spelt out; or the command.
    pub fn description(&self) -> String {
        match self {
            Self::Ours { name, method, refine, .. } => {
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
            Self::Command(script) => script.description(),
        }
    }

    pub fn script(&self) -> Option<&Script> {
        if let Self::Command(script) = self { Some(script) } else { None }
    }

    /// All that its answer depends on, apart from files and the problem.
    pub fn identity(&self) -> String {
        match self {
            Self::Ours { hinted: Some(user_keys), .. } => {
                format!("{}, with hints for all but {user_keys:?}", self.description())
            }
            _ => self.description(),
        }
    }

    /// The answer of one that is no command, in this process.
    pub fn answer(&self, problem: &Problem) -> Result<Answer, Refusal> {
        self.answer_for(problem, None, &Monitor::default())
    }

    /// With a horizon, only its model is needed.
    pub fn answer_for(
        &self,
        problem: &Problem,
        horizon: Option<usize>,
        monitor: &Monitor,
    ) -> Result<Answer, Refusal> {
        let refusal = |error: Box<dyn std::error::Error>| {
            error.downcast::<FitError>().map_or_else(
                |other| Refusal(Status::Failed, other.to_string()),
                |error| (*error).into(),
            )
        };
        let attempt = || match self {
            Self::Ours { method, catalogue, refine, .. } => {
                fit_and_simulate(&**method, refine.then_some(catalogue.refine), problem, monitor)
            }
            Self::Rust(predictor) if horizon.is_some() => Ok(Answer {
                model: predictor.fitted_model(problem).map_err(refusal)?,
                ..Answer::new(Vec::new())
            }),
            Self::Rust(predictor) => predictor.predict(problem).map(Answer::new).map_err(refusal),
            Self::Command(_) => unreachable!("a command has a process of its own"),
        };
        catch_unwind(AssertUnwindSafe(attempt)).unwrap_or_else(|panic| {
            Err(Refusal(Status::Failed, format!("it panicked: {}", of_panic(&*panic))))
        })
    }
}

/// The hints under the keys, and in the units, of the method of this name.
fn settings_from_hints(name: &str, problem: &Problem) -> Vec<(String, String)> {
    let hints = &problem.hints;
    let dt = problem.training[0].dt();
    let delay = match hints.number("delay") {
        // Rounded down, since a model can make up for too short a delay but not for too long a one.
        Some(delay) if !name.starts_with("integral") => {
            Some((delay / dt + 1e-6).floor().to_string())
        }
        _ => hints.text("delay"),
    };
    // The degree of operator inference is that of its dynamics.
    let has_static_map = !["operator-inference", "dmdc"].contains(&name);
    let renamed = [
        ("delay", delay),
        ("degree", hints.text("degree").filter(|_| has_static_map)),
        ("standardise", hints.text("offset")),
        ("prefilter", hints.number("noise_pole").map(|pole| format!("1,{}", -pole))),
    ];
    let alike = ["structure", "order", "zeros", "key_lag", "offset", "poles", "modes"]
        .map(|key| (key, hints.text(key)));
    alike
        .into_iter()
        .chain(renamed)
        .filter_map(|(key, value)| Some((key_of(key), value?)))
        .collect()
}

fn fit_and_simulate(
    method: &dyn Method,
    refine: Option<Refine>,
    problem: &Problem,
    monitor: &Monitor,
) -> Result<Answer, Refusal> {
    let mut fit = method.fit_monitored(&problem.training, problem.seed, monitor)?;
    if let Some(refine) = refine.filter(|_| fit.stop != Stop::Diverged) {
        fit = refine(&fit.model, &problem.training)?;
    }
    let answer = Answer::of_model(fit.model.trained_on(&problem.training), problem)?;
    Ok(Answer { ran_away: fit.stop == Stop::Diverged, ..answer })
}
