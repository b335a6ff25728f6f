//! A study, spelt out as cells.

use std::collections::HashSet;
use std::time::Duration;

use super::cell::{Ingredients, Score, Status};
use super::comparison::{About, Comparison};
use super::store::{digest, file_digest};
use super::study::{Contender, Event};
use super::{Entrant, Study};
use crate::Settings;
use crate::bench::StudyError;
use crate::bench::task::{Lack, TASKS, Task};
use crate::data::Seed;

const MOST_CELLS: usize = 200_000;

/// One task with its methods.
pub struct Heat {
    pub label: String,
    pub task: Task,
    pub methods: Vec<(String, Entrant)>,
    /// Why it has no data.
    pub absent: Option<String>,
}

pub struct Cell {
    pub heat: usize,
    pub method: usize,
    pub replicate: usize,
    pub ingredients: Ingredients,
    pub key: String,
}

pub struct Plan {
    pub heats: Vec<Heat>,
    /// Replicate by replicate, so that a draw is needed only briefly.
    pub cells: Vec<Cell>,
    pub seed: Seed,
    pub timeout: Duration,
    build: String,
    recipe: String,
}

fn check_labels<'a>(
    kind: &str,
    labels: impl Iterator<Item = &'a String>,
) -> Result<(), StudyError> {
    let mut seen = HashSet::new();
    for label in labels {
        if label.trim().is_empty() || label.len() > 300 || label.contains(char::is_control) {
            return Err(StudyError::Input(format!(
                "the name of a {kind} must be one line of 1 to 300 characters, not `{:.40}`",
                label.escape_debug().to_string()
            )));
        }
        if !seen.insert(label) {
            return Err(StudyError::Input(format!(
                "the {kind} `{label}` is named twice; give each its own name"
            )));
        }
    }
    Ok(())
}

impl Plan {
    pub fn new(mut study: Study) -> Result<Self, StudyError> {
        if study.events.is_empty() {
            study = TASKS.iter().try_fold(study, |study, entry| study.task(entry.name))?;
        }
        check_labels("task", study.events.iter().map(|event| &event.label))?;
        let build = std::env::current_exe()
            .and_then(|path| file_digest(&path))
            .map_err(StudyError::job("cannot read this program"))?;
        let (seed, timeout) =
            (study.seed.unwrap_or(Seed(1)), study.timeout.unwrap_or(Duration::from_secs(3600)));
        let mut plan = Self {
            heats: Vec::new(),
            cells: Vec::new(),
            seed,
            timeout,
            build,
            recipe: study.recipe,
        };
        study
            .events
            .into_iter()
            .try_for_each(|event| plan.add(event, &study.methods, study.replicates))?;
        Ok(plan)
    }

    fn add(
        &mut self,
        Event { label, mut task, methods, replicates }: Event,
        shared: &[Contender],
        usual: Option<usize>,
    ) -> Result<(), StudyError> {
        let mut contenders = if methods.is_empty() { shared.to_vec() } else { methods };
        if contenders.is_empty() {
            let names = task
                .source
                .paper()
                .into_iter()
                .take(1)
                .map(|(name, _)| name)
                .chain(task.source.baselines().iter().copied());
            contenders = names
                .map(|name| Ok(Contender::Ours(name.parse()?)))
                .collect::<Result<_, StudyError>>()?;
        }
        let entrant = |contender| match contender {
            Contender::Ours(choice) => {
                Ok((choice.label.clone(), Entrant::ours(&choice, Some(&task))?))
            }
            Contender::Other(label, entrant) => Ok((label, entrant)),
        };
        let methods =
            contenders.into_iter().map(entrant).collect::<Result<Vec<_>, StudyError>>()?;
        check_labels("method", methods.iter().map(|(label, _)| label))?;
        let replicates = replicates.or(usual).unwrap_or(if task.is_fixed() { 1 } else { 10 });
        if replicates == 0
            || replicates.saturating_mul(methods.len()).saturating_add(self.cells.len())
                > MOST_CELLS
        {
            return Err(StudyError::Input(format!(
                "a study needs at least 1 replicate, and at most {MOST_CELLS} in all its tasks and methods"
            )));
        }
        let (data, absent) = match task.source.load() {
            Ok(data) => (data, None),
            Err(Lack::Absent(advice)) => (String::new(), Some(advice)),
            Err(Lack::Damaged(cause)) => return Err(StudyError::Input(cause)),
        };

        let settings: String = task
            .settings()
            .iter()
            .map(|setting| format!(":{}={}", setting.key, setting.value))
            .collect();
        let common = [
            ("the task", task.name.clone() + &settings),
            ("the data", data),
            ("the seed", self.seed.0.to_string()),
            ("blockid's build", self.build.clone()),
        ];
        let own: Vec<Ingredients> =
            methods.iter().map(|(_, entrant)| entrant.ingredients()).collect();
        for (replicate, method) in (0..replicates)
            .flat_map(|replicate| (0..methods.len()).map(move |method| (replicate, method)))
        {
            let mut ingredients = own[method].clone();
            ingredients
                .extend(common.iter().map(|(name, value)| (name.to_string(), value.clone())));
            let key = digest(format!("{ingredients:?} {replicate}").as_bytes())[..32].to_owned();
            self.cells.push(Cell { heat: self.heats.len(), method, replicate, ingredients, key });
        }
        self.heats.push(Heat { label, task, methods, absent });
        Ok(())
    }

    /// A score without numbers, under the cell's names.
    pub fn unscored(&self, cell: &Cell, status: Status, message: String) -> Score {
        let heat = &self.heats[cell.heat];
        let (task, method) = (heat.label.clone(), heat.methods[cell.method].0.clone());
        Score {
            task,
            method,
            replicate: cell.replicate,
            status,
            rmse: None,
            fit_seconds: None,
            message,
            measures: Vec::new(),
            trace: None,
        }
    }

    /// `scores` has one for each cell. They take this study's names, since a stored one may have others.
    pub fn comparison(&self, scores: Vec<Score>) -> Comparison {
        let mut pairs: Vec<(&Cell, Score)> = self.cells.iter().zip(scores).collect();
        pairs.sort_by_key(|(cell, _)| (cell.heat, cell.method, cell.replicate));
        let renamed = |(cell, score): &(&Cell, Score)| {
            let Score { task, method, .. } = self.unscored(cell, score.status, String::new());
            Score { task, method, ..score.clone() }
        };
        let about = |(cell, score): &(&Cell, Score)| {
            let Score { task, method, .. } = self.unscored(cell, score.status, String::new());
            let mut ingredients = cell.ingredients.clone();
            ingredients.retain(|name, value| {
                !value.is_empty() && !["the seed", "blockid's build"].contains(&name.as_str())
            });
            About { task, method, fixed_data: self.heats[cell.heat].task.is_fixed(), ingredients }
        };
        let entries = pairs.iter().filter(|(cell, _)| cell.replicate == 0).map(about).collect();
        Comparison::new(
            self.seed,
            &self.build,
            &self.recipe,
            entries,
            pairs.iter().map(renamed).collect(),
        )
    }
}
