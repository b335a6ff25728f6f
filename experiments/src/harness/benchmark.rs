//! An experiment's comparisons on fresh inputs: the paper's method against its rivals, and step by
//! step to our best.

use std::path::Path;

use blockid_bench::Score;
use blockid_bench::task::{TASKS, Task};
use blockid_core::common::registry;
use blockid_report::OURS;

use super::words;

/// The figures have the names of the first two.
pub const TABLES: [&str; 3] = ["extra-steps", "extra-rivals", "extra-rivals-measures"];

pub struct Benchmark {
    /// What a reader of the paper would call the task.
    pub title: &'static str,
    pub task: fn() -> Box<Task>,
    /// Each differs from the one before in one thing. There may be none.
    pub steps: Vec<Step>,
    /// What the steps are judged by: `rmse`, or a measure of `compare`. The figure shows the first.
    pub measures: &'static [&'static str],
}

pub struct Step {
    pub change: &'static str,
    /// The paper's method, as `compare --method` takes it.
    pub method: String,
    /// Whose idea it is: [`Self::PAPER`], [`Self::BASELINE`] or [`OURS`].
    pub origin: &'static str,
}

impl Step {
    pub const PAPER: &'static str = "paper";
    pub const BASELINE: &'static str = "baseline";

    /// One that the paper allows.
    pub fn papers(change: &'static str, method: impl Into<String>) -> Self {
        Self { change, method: method.into(), origin: Self::PAPER }
    }

    /// Another published method.
    pub fn baseline(change: &'static str, method: &str) -> Self {
        Self { change, method: method.into(), origin: Self::BASELINE }
    }

    pub fn ours(change: &'static str, method: impl Into<String>) -> Self {
        Self { change, method: method.into(), origin: OURS }
    }

    /// The method of this name, followed by the least output error.
    pub fn refined(method: &str) -> Self {
        Self::ours("Output-error refinement", format!("{method}:refine=true"))
    }

    pub fn auto() -> Self {
        Self::ours(words::AUTO, "auto")
    }
}

impl Benchmark {
    /// With the steps that suit any method: it is refined, and then gives way to `auto`.
    pub fn new(title: &'static str, task: fn() -> Box<Task>) -> Self {
        let paper = task().source.paper();
        let method = paper.first().map_or("auto", |choice| &choice.name);
        let steps =
            vec![Step::papers("The paper's method", method), Step::refined(method), Step::auto()];
        Self { title, task, steps, measures: &["nrmse"] }
    }

    /// A benchmark on a task of `blockid list`.
    pub fn named(title: &'static str, task: &str) -> Self {
        Self::new(title, registry::find(TASKS, "task", task).expect("the task is registered").make)
    }

    pub fn steps(self, steps: Vec<Step>) -> Self {
        Self { steps, ..self }
    }
}

/// One method's scores on a benchmark's task, replicate by replicate.
pub struct Run {
    pub scores: Vec<Score>,
    /// Whether the method searches among structures from random starts, where rounding can tip its
    /// choice.
    pub searches: bool,
}

pub fn is_its_file(path: &Path) -> bool {
    TABLES.iter().any(|table| path.file_stem() == Some(table.as_ref()))
}
