//! The data sets: the declared one, those of the other readings, and the controls.

use super::settings::Study;

/// Each is an example of the scores.
pub const DECLARED: &str = "declared";
pub const MILD: &str = "mild";
pub const STRONG: &str = "strong";
pub const NEGATIVE_POLES: &str = "negative poles";
pub const FAINT: &str = "faint";
pub const LINEAR: &str = "linearised column";
pub const HAMMERSTEIN: &str = "hammerstein plant";

/// The other readings that bear on every claim, and their words.
pub const READINGS: [(&str, &str); 3] = [
    (MILD, "the mild input"),
    (STRONG, "the strong input"),
    (NEGATIVE_POLES, "the poles are negative, as printed"),
];

/// The column is as good as linear if its flows move this much less.
pub const FAINTNESS: f64 = 20.0;
/// The controls and the slower readings get at most this many seeds.
pub const FEW_SEEDS: usize = 7;

#[derive(Clone, Copy, PartialEq)]
pub enum Plant {
    Column,
    /// The column's response to a faint input, magnified.
    Linearised,
    /// The same, behind a quadratic on each flow.
    Hammerstein,
}

pub struct Example {
    pub name: &'static str,
    pub plant: Plant,
    pub span: f64,
    pub poles: Vec<f64>,
    pub seeds: usize,
}

pub fn all(study: &Study) -> [Example; 7] {
    let few = study.replicates.min(FEW_SEEDS);
    let column = |name, span, seeds| Example {
        name,
        plant: Plant::Column,
        span,
        poles: study.poles.clone(),
        seeds,
    };
    [
        column(DECLARED, study.span, study.replicates),
        column(MILD, study.mild_span, study.replicates),
        column(STRONG, study.strong_span, study.replicates),
        Example {
            poles: study.poles.iter().map(|pole| -pole).collect(),
            ..column(NEGATIVE_POLES, study.span, few)
        },
        column(FAINT, study.span / FAINTNESS, few),
        Example { plant: Plant::Linearised, ..column(LINEAR, study.span, few) },
        Example { plant: Plant::Hammerstein, ..column(HAMMERSTEIN, study.span, few) },
    ]
}
