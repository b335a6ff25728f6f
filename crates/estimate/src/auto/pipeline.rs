//! From the user's records to the search, and from its estimate to a model in the user's units.

use blockid_core::data::{Record, Seed};
use blockid_core::estimator::scaling::{Scaling, spreads};
use blockid_core::estimator::{Finding, Fit, FitError, Monitor, Training};
use blockid_core::model::{Block, Disturbance, Dynamic, Model};
use blockid_core::numeric::stats::{deviation, observed, rms};
use blockid_core::numeric::{Columns, Matrix, stacked};

use super::estimate::Estimate;
use super::findings;
use super::stages::Stages;
use crate::advice::feedback;
use crate::advice::feedback::Feedback;
use crate::pem::data::{Data, Run};
use crate::pem::noise::Errors;
use crate::pem::solution::mean_square;
use crate::screen::{Mask, Pilot, screen};
use crate::structures::{Family, Request};

/// The work of the rough linear fit that faults and delays are first judged by. It takes each
/// output alone.
const ROUGH_BUDGET: f64 = 8e7;
/// A model of a shorter record could follow any fault.
const FEWEST_FOR_A_PILOT: usize = 16;
/// The samples of each run that the stored noise model is fitted to.
const NOISE_SAMPLES: usize = 20_000;
/// Errors are smooth if their innovations are below this share of them.
const SMOOTH: f64 = 0.2;
/// A field's outputs are reduced to at most so many modes, none weaker than this share of the
/// first.
const MODES: (usize, f64) = (4, 2e-3);

pub struct Pipeline<'a> {
    pub request: Request,
    pub budget: f64,
    pub averages: bool,
    pub screens: bool,
    pub is_rough: bool,
    pub seed: Seed,
    pub monitor: &'a Monitor,
}

/// An estimate, with what ties it to the records.
struct Outcome {
    estimate: Estimate,
    data: Data,
    scalings: [Scaling; 2],
    fed_back: Vec<Feedback>,
}

impl Pipeline<'_> {
    /// The linear fit that faults and delays are first judged by.
    fn rough(&self, records: &[Record]) -> Result<Outcome, FitError> {
        let request = Request {
            family: Family::Linear,
            order: None,
            shape: None,
            size: None,
            ..self.request.clone()
        };
        Pipeline { request, budget: ROUGH_BUDGET, averages: false, is_rough: true, ..*self }
            .search(records, 0)
    }

    /// The mask, and the rough fit that was its pilot if it had one.
    fn screened(&self, records: &[Record]) -> (Mask, Option<Outcome>) {
        let mut rough = None;
        let mask = screen(records, |sound| {
            let can_carry =
                |_: &Training| sound.iter().map(Record::samples).max() >= Some(FEWEST_FOR_A_PILOT);
            let outcome = rough.insert(
                Training::with_gaps(sound)
                    .ok()
                    .filter(can_carry)
                    .and_then(|_| self.rough(sound).ok())?,
            );
            Some(Pilot {
                responses: outcome.responses(sound),
                delay: longest_delay(&outcome.estimate.block),
            })
        });
        (mask, rough)
    }

    pub fn mask(&self, records: &[Record]) -> Mask {
        self.screened(records).0
    }

    pub fn fit(&self, records: &[Record]) -> Result<Fit, FitError> {
        let (mask, pilot) = if self.screens { self.screened(records) } else { Default::default() };
        let records = &mask.pieces(records).records;
        let unseen =
            pilot.map_or_else(|| self.rough(records), Ok)?.unseen(self.request.delays.as_deref());
        let mut fit = self.search(records, unseen)?.into_fit(records, self.request.family);
        fit.findings.extend(mask.listed().into_iter().map(Finding::LeftOut));
        Ok(fit)
    }

    /// The first `unseen` outputs of a record may be the effect of inputs that it does not hold.
    fn search(&self, records: &[Record], unseen: usize) -> Result<Outcome, FitError> {
        let training = Training::with_gaps(records)?;
        let scalings = [
            Scaling::standardising(&training.all_inputs()),
            Scaling::of_outputs(&training.all_outputs(), MODES.0, MODES.1),
        ];
        let mut data = Data::new(training, |u| scalings[0].apply(u), |y| scalings[1].apply(y));
        data.monitor = self.monitor.clone();
        let mut data = data.with_runs(|run| without_unseen_causes(run, unseen));
        if self.request.family != Family::Arx {
            data.span = data.longest() as f64;
        }
        let found = feedback::detect(records);
        let immediate =
            found.iter().filter(|found| found.is_immediate && self.request.delays.is_none());
        let request = Request {
            fed_back: immediate.map(|found| found.input).collect(),
            ..self.request.clone()
        };
        let stages = Stages {
            request: &request,
            budget: self.budget,
            averages: self.averages,
            is_rough: self.is_rough,
            is_modal: scalings[1].reduces(),
            seed: self.seed,
        };
        let estimate = stages.estimate(&data);
        self.monitor.check()?;
        let mut estimate = estimate.ok_or(FitError::NoStableModel)?;
        if found.iter().any(|found| found.is_all) {
            (estimate.explains, estimate.is_determined) = (false, false);
        }
        let fed_back = found.into_iter().filter(|found| found.is_certain || found.is_immediate);
        Ok(Outcome { estimate, data, scalings, fed_back: fed_back.collect() })
    }
}

fn longest_delay(block: &Block) -> usize {
    let own = |leaf: &Block| {
        if let Block::Dynamic(Dynamic::Delay(delay)) = leaf {
            delay.0.iter().copied().max()
        } else {
            None
        }
    };
    block.leaves().into_iter().filter_map(own).max().unwrap_or(0)
}

/// Without its first samples, unless its outputs stand still there. Then the inputs before it stood
/// still too, and after a single step those samples are all that shows the level before.
fn without_unseen_causes(run: &Run, delay: usize) -> Run {
    /// Fewer samples cannot show that they stand still.
    const FEWEST: usize = 8;
    let stands = |i: usize| {
        let values = observed(&run.outputs.col(i)[..delay.min(run.samples())]);
        let changes: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        // The changes of white noise are √2 times as large as it is.
        values.len() >= FEWEST && deviation(&values) <= 1.5 * rms(&changes)
    };
    let is_kept = run.at_rest || (0..run.outputs.ncols()).all(stands);
    // The delay is not yet known exactly.
    run.stretch(if is_kept { 0 } else { (delay + delay / 8).min(run.samples() / 2) }..run.samples())
}

impl Outcome {
    /// How many of each record's first outputs may be the effect of inputs that it does not hold.
    /// To give up many takes evidence, since a rough fit to a periodic input can have any delay.
    fn unseen(&self, given: Option<&[usize]>) -> usize {
        /// So small a share of a record is given up in any case.
        const FEW: usize = 20;
        let delay = given.map_or(longest_delay(&self.estimate.block), |given| {
            given.iter().copied().max().unwrap_or(0)
        });
        let (errors, few) = (&self.estimate.errors, self.data.longest() / FEW);
        let heads: Vec<Matrix> =
            errors.iter().map(|run| run.rows(0, delay.min(run.nrows())).into()).collect();
        if given.is_some() || mean_square(&heads) > 2.0 * mean_square(errors) {
            delay
        } else {
            delay.min(few)
        }
    }

    /// In the user's units, at every sample of the records.
    fn responses(&self, records: &[Record]) -> Vec<Matrix> {
        let back = Block::from(self.scalings[1].back.clone());
        let whole = |(own, record): (&Matrix, &Record)| {
            let before =
                Matrix::from_fn(record.samples() - own.nrows(), own.ncols(), |_, i| own[(0, i)]);
            back.apply_to_rows(&stacked(&[before, own.clone()]))
        };
        self.estimate.responses.iter().zip(records).map(whole).collect()
    }

    /// In the user's units, at the samples that were fitted.
    fn errors(&self, records: &[Record]) -> Vec<Matrix> {
        let runs = self.responses(records).into_iter().zip(records).zip(self.data.runs.iter());
        runs.map(|((own, record), run)| {
            (own - &record.outputs().0).remove_rows(0, record.samples() - run.samples())
        })
        .collect()
    }

    /// Of one output's errors, which are in units of `spread`.
    fn noise_model(&self, errors: &[Matrix], spread: f64) -> Disturbance {
        let runs: Vec<&[f64]> =
            errors.iter().map(|run| &run.as_slice()[..run.len().min(NOISE_SAMPLES)]).collect();
        let (errors, rough) =
            (Errors { runs: runs.clone(), data: &self.data }, Disturbance::fit(runs.into_iter()));
        // What an approximate model leaves can be so smooth that a filter with zeros would carry it
        // on too boldly.
        let is_smooth = rough.autoregression().1 < SMOOTH * rough.deviation;
        let is_believed = self.estimate.explains || (self.estimate.has_noise_model && !is_smooth);
        if !is_believed && !self.estimate.block.is_unstable() {
            return Disturbance { deviation: spread * rough.deviation, ..rough };
        }
        let mut best = errors.best(false);
        if self.estimate.block.is_unstable() {
            return Disturbance::white(spread * best.variance.sqrt());
        }
        if !best.arma.is_white() {
            // A ramp is not carried on into the future, but a drift that is fitted without it would
            // be.
            let drifting = errors.or_ramp(errors.best(true));
            best = std::cmp::min_by(best, drifting, |a, b| a.schwarz().total_cmp(&b.schwarz()));
        }
        best.arma.disturbance(spread * errors.innovation(&best.arma))
    }

    fn into_fit(self, records: &[Record], family: Family) -> Fit {
        let (estimate, [inputs, outputs]) = (&self.estimate, &self.scalings);
        let scaling = Block::from(inputs.forward.clone());
        let mut model = Model::new(
            scaling.clone().then(estimate.block.clone()).then(outputs.back.clone()),
            records[0].dt(),
        );
        model.rest = estimate.rest.clone();
        model.covariance_root = estimate.covariance_root(scaling.parameters().len());
        let all: Vec<Matrix> = records.iter().map(|record| record.outputs().0.clone()).collect();
        let (errors, spreads) = (self.errors(records), spreads(&stacked(&all)));
        for (i, spread) in spreads.iter().enumerate() {
            let own: Vec<Matrix> = errors.iter().map(|run| run.columns(i, 1) / *spread).collect();
            model.disturbances.push(self.noise_model(&own, *spread));
            model.origin.rmse.push(spread * mean_square(&own).sqrt());
        }
        let model = model.trained_on(records);

        let mut found =
            if family == Family::Arx { Vec::new() } else { findings::verdict(estimate) };
        found.extend(outputs.reduces().then(|| Finding::Modes(self.data.outputs())));
        let unseen = records.iter().map(Record::samples).sum::<usize>() - self.data.samples();
        found.extend(findings::feedback(&self.fed_back));
        found.extend(findings::of_model(&model, &spreads, self.data.longest()));
        found.extend(findings::constant(&stacked(&all)));
        found.extend((unseen > 0).then_some(Finding::UnseenCauses(unseen)));
        Fit {
            stop: estimate.stop,
            trials: self.estimate.trials,
            findings: found,
            ..Fit::direct(model)
        }
    }
}
