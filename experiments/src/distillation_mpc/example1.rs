//! Example 1: a system that is exactly Hammerstein, so that every step can be held against the
//! truth.

use blockid_core::data::{Record, Seed};
use blockid_core::estimator::{FitError, Training};
use blockid_core::model::Model;
use blockid_core::numeric::{grid_points, linspace, stacked, stats};
use blockid_core::plant::JengExample1;
use blockid_methods::staged_fir::Stages;
use blockid_methods::{Mixing, StagedFir, StaticForm};
use blockid_report::Table;

use super::Findings;
use super::rig::{self, Blocks, Rig};
use super::settings::Study;
use crate::error::ExperimentError;
use crate::harness::Context;

pub const EXAMPLE: &str = "example 1";
/// The first is the length that we take for the paper's; the others are four and sixteen times
/// that.
pub const PRBS_ORDERS: [usize; 3] = [8, 10, 12];
const REPEATS: usize = 4;
/// The search for the orders is slow, so it gets at most this many seeds.
const SEARCH_SEEDS: usize = 5;
/// r, s and d of eq. (23) for each element of the plant, row by row.
const TRUE_ORDERS: [[usize; 3]; 4] = [[2, 1, 1], [1, 0, 1], [1, 1, 1], [2, 1, 1]];
/// The two readings of a filter that smooths: each one's case, and whether it filters the inputs'
/// side too.
pub const SMOOTHING: [(&str, bool); 2] =
    [("measurements smoothed", false), ("equations smoothed", true)];
pub const FOUR_GRIDS_CHOSEN: &str = "four grids, L chosen";
const CHOICES: [Mixing; 2] = [Mixing::Arx, Mixing::Decoupled];

pub fn length_case(order: usize) -> String {
    format!("N = {}", (1 << order) - 1)
}

pub fn chosen_case(order: usize) -> String {
    format!("{}, L chosen", length_case(order))
}

struct Example<'a> {
    study: &'a Study,
    seed: Seed,
    rig: Rig<'static>,
    method: StagedFir,
    /// The staged records for each of [`PRBS_ORDERS`].
    stages: Vec<Vec<Record>>,
}

pub fn run(study: &Study, context: &Context) -> Result<Findings, ExperimentError> {
    let rig = Rig::example1(study.noise_factor);
    let method =
        rig::method(&rig, study.degree).arx_orders(vec![2, 1, 1, 2]).arx_lags(vec![2, 1, 2, 2]);
    let stages = PRBS_ORDERS.iter().map(|order| Rig { prbs_order: *order, ..rig }.stages());
    let example = Example {
        study,
        seed: context.seed,
        rig,
        method,
        stages: stages.collect::<Result<_, _>>()?,
    };
    let estimates =
        context.each("example 1, P", 5 * study.replicates, |r| example.estimate_p(r))?;
    let models = context.each("example 1", study.replicates, |r| example.identify(r))?;
    let searches = context.each("example 1, orders", study.replicates.min(SEARCH_SEEDS), |r| {
        example.search_orders(r)
    })?;
    let (models, errors): (Vec<Findings>, Vec<f64>) = models.into_iter().unzip();
    let mut findings: Findings = estimates
        .into_iter()
        .chain(models)
        .chain([example.without_noise()?])
        .chain(searches)
        .collect();
    // The seeds differ widely, so the figures show the one with the median error.
    let mut ranked: Vec<usize> = (0..errors.len()).collect();
    ranked.sort_by(|a, b| errors[*a].total_cmp(&errors[*b]));
    findings.tables = example.pictures(ranked[ranked.len() / 2])?;
    Ok(findings)
}

/// The p₁ and p₂ that a method chooses, without the costly rest of its fit. `None` if P is
/// singular.
pub fn chosen_p(method: &StagedFir, records: &[Record]) -> Result<Option<[f64; 2]>, FitError> {
    let q = Stages::find(Training::new(records)?)?.impulse_response(method)?.response.taps;
    match method.choose_p(&q) {
        Err(FitError::SingularMixing) => Ok(None),
        p => p.map(|p| Some([p[(0, 1)], p[(1, 0)]])),
    }
}

/// The paper's models 1 and 2.
fn models(method: &StagedFir, records: &[Record]) -> Result<[Model; 2], FitError> {
    let [arx, decoupled] = CHOICES.map(|mixing| rig::fit(&method.clone().mixing(mixing), records));
    Ok([arx?.model, decoupled?.model])
}

impl Example<'_> {
    /// The two stages at one of the lengths, then the grids.
    fn records(
        &self,
        length: usize,
        repeats: usize,
        replicate: usize,
    ) -> Result<Vec<Record>, ExperimentError> {
        let stream = |purpose| self.seed.stream(purpose, replicate);
        let grids = self.rig.grids(self.study.levels, repeats, &mut stream("example 1 grid"))?;
        let mut records =
            rig::measured(&self.rig, &self.stages[length], &mut stream("example 1 stage noise"))?;
        records.extend(rig::measured(&self.rig, &grids, &mut stream("example 1 grid noise"))?);
        Ok(records)
    }

    fn test(&self, replicate: usize) -> Result<Record, ExperimentError> {
        Ok(self.rig.random(1000, 1, &mut self.seed.stream("example 1 test", replicate))?)
    }

    fn estimate_p(&self, replicate: usize) -> Result<Findings, ExperimentError> {
        let records = self.records(0, 1, replicate)?;
        let mut findings = Findings::default();
        for mixing in CHOICES {
            let p = chosen_p(&self.method.clone().mixing(mixing), &records)?
                .ok_or(FitError::SingularMixing)?;
            findings.score(EXAMPLE, mixing.name(), "p1", replicate, p[0]);
            findings.score(EXAMPLE, mixing.name(), "p2", replicate, p[1]);
        }
        Ok(findings)
    }

    fn without_noise(&self) -> Result<Findings, ExperimentError> {
        let grid =
            self.rig.grids(self.study.levels, 1, &mut self.seed.stream("example 1 grid", 0))?;
        let records = [self.stages[0].clone(), grid].concat();
        let mut findings = Findings::default();
        for mixing in CHOICES {
            let fit = rig::fit(&self.method.clone().mixing(mixing), &records)?;
            let values =
                [fit.parameters[0].1, fit.parameters[1].1, rig::score(&fit.model, &self.test(0)?)?];
            for (measure, value) in ["p1", "p2", "nrmse"].into_iter().zip(values) {
                findings.score(
                    EXAMPLE,
                    &format!("{} without noise", mixing.name()),
                    measure,
                    0,
                    value,
                );
            }
        }
        Ok(findings)
    }

    fn search_orders(&self, replicate: usize) -> Result<Findings, ExperimentError> {
        let method = self.method.clone().mixing(Mixing::ArxSearch);
        let mut findings = Findings::default();
        for (length, order) in PRBS_ORDERS.into_iter().enumerate() {
            let records = self.records(length, 1, replicate)?;
            let q = Stages::find(Training::new(&records)?)?.impulse_response(&method)?;
            let orders: Vec<usize> = method
                .mixing_of(&q)
                .map_or(Vec::new(), |(_, orders)| orders.iter().map(|x| x.1 as usize).collect());
            // The data cannot tell which inner signal is the first.
            let exchanged = [1, 0, 3, 2].map(|element| TRUE_ORDERS[element]);
            let is_true =
                [TRUE_ORDERS, exchanged].iter().any(|truth| truth.as_flattened() == orders);
            findings.score(
                EXAMPLE,
                &length_case(order),
                "orders found",
                replicate,
                f64::from(is_true),
            );
        }
        Ok(findings)
    }

    /// The error of the estimate, in % of the true Q.
    fn error_of_q(&self, records: &[Record]) -> Result<f64, FitError> {
        let q =
            Stages::find(Training::new(records)?)?.impulse_response(&self.method)?.response.taps;
        let truth =
            stacked(&rig::true_q(JengExample1::nonlinearity, &JengExample1::dynamics(), q.len()).0);
        Ok(100.0 * (stacked(&q) - &truth).norm() / truth.norm())
    }

    /// Also returns the error of the model whose L is chosen on the training data.
    fn identify(&self, replicate: usize) -> Result<(Findings, f64), ExperimentError> {
        let records = self.records(0, 1, replicate)?;
        let test = self.test(replicate)?;
        let mut findings = Findings::default();
        let mut note =
            |case: &str, measure, value| findings.score(EXAMPLE, case, measure, replicate, value);
        let score = |method: &StagedFir, records: &[Record]| {
            rig::score(&rig::fit(method, records)?.model, &test)
        };
        let chosen = self.method.clone().length(None);
        let mut errors = Vec::new();
        for (length, order) in PRBS_ORDERS.into_iter().enumerate() {
            let records = self.records(length, 1, replicate)?;
            note(&length_case(order), "nrmse", score(&self.method, &records)?);
            errors.push(score(&chosen, &records)?);
            note(&chosen_case(order), "nrmse", errors[length]);
        }
        note(FOUR_GRIDS_CHOSEN, "nrmse", score(&chosen, &self.records(0, REPEATS, replicate)?)?);
        note(&length_case(PRBS_ORDERS[0]), "error of q", self.error_of_q(&records)?);
        for (case, inputs) in SMOOTHING {
            let smoothed =
                self.method.clone().prefilter(vec![1.0, 2.0, 1.0]).prefilter_inputs(inputs);
            note(case, "nrmse", score(&smoothed, &records)?);
        }
        // Rounded to the nearest 1e-6: below that it is arithmetic, which differs between CPUs.
        let [arx, decoupled] = models(&self.method, &records)?;
        let gap = (rig::predict(&arx, &test)?.0 - rig::predict(&decoupled, &test)?.0).amax();
        note("arx against decoupled", "largest gap", (gap * 1e6).round() / 1e6);

        // With the true P, the inner signals are those of the plant.
        let true_p = self.method.clone().mixing(Mixing::Given).p(vec![2.0, 1.0]);
        for (case, records) in
            [("one grid", records), ("four grids", self.records(0, REPEATS, replicate)?)]
        {
            let forms = [StaticForm::Table, StaticForm::Polynomial];
            let fits = true_p.fit_each(&records, &forms)?;
            note(case, "raw error of v", self.inner_error(&fits[0].model));
            note(case, "fitted error of v", self.inner_error(&fits[1].model));
            note(case, "nrmse", rig::score(&fits[1].model, &test)?);
        }
        Ok((findings, errors[0]))
    }

    /// The rms error of a model's inner signals over the grid.
    fn inner_error(&self, model: &Model) -> f64 {
        let map = Blocks::of("", model).map;
        let points = grid_points(
            &self.rig.ranges().map(|(low, high)| linspace(low, high, self.study.levels)),
        );
        let errors =
            points.iter().flat_map(|u| map(u).into_iter().zip(JengExample1::nonlinearity(u)));
        stats::rms(&errors.map(|(fitted, truth)| fitted - truth).collect::<Vec<_>>())
    }

    fn pictures(&self, replicate: usize) -> Result<Vec<Table>, ExperimentError> {
        // The floor of the choice of L depends on how P is chosen, and both models must have the
        // same Q.
        let records = self.records(0, 1, replicate)?;
        let chooser = self.method.clone().length(None).mixing(Mixing::Arx);
        let length =
            Stages::find(Training::new(&records)?)?.impulse_response(&chooser)?.response.taps.len();
        let [arx, decoupled] = &models(&self.method.clone().length(Some(length)), &records)?;
        let test = &self.test(replicate)?;
        let plant = Blocks {
            name: "plant",
            map: Box::new(JengExample1::nonlinearity),
            dynamics: JengExample1::dynamics(),
        };
        let blocks = [plant, Blocks::of("arx", arx), Blocks::of("decoupled", decoupled)];
        let outputs = [
            ("plant", test.outputs().clone()),
            ("arx", rig::predict(arx, test)?),
            ("decoupled", rig::predict(decoupled, test)?),
        ];
        let traces =
            outputs.iter().flat_map(|(name, outputs)| rig::trace(EXAMPLE, name, outputs, 1.0, 101));
        let traces = rig::output_table("example1-outputs", traces);
        Ok(rig::block_tables(&self.rig, "example1", &blocks).into_iter().chain([traces]).collect())
    }
}
