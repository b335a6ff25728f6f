//! Example 3: does the choice of P matter to a controller?

use std::sync::LazyLock;

use blockid_core::control::{ClosedLoop, Mpc, Pid, Strategy};
use blockid_core::data::{Noise, Record, Seed, Signals};
use blockid_core::estimator::FitError;
use blockid_core::model::{Affine, Model, Transfer};
use blockid_core::numeric::{Matrix, math};
use blockid_core::plant::JengExample3;
use blockid_methods::{Fir, Mixing, StagedFir};
use blockid_report::{Cell, Table, row};

use super::rig::{self, Rig};
use super::set_points;
use super::settings::Study;
use crate::error::{ExperimentError, shared};
use crate::harness::{Context, Findings, SET_UP, Sheet};

static PLANT: LazyLock<JengExample3> = LazyLock::new(JengExample3::default);

/// The examples of the scores. The declared reading has random set-points.
pub const EXAMPLE: &str = "example 3";
pub const FIXED: &str = "example 3, fixed set-points";
/// The controls: every static map is linear, or the moves cost nothing.
pub const LINEAR_MAPS: &str = "example 3, degree 1";
pub const FREE_MOVES: &str = "example 3, no move weight";

pub const CHOICES: [Mixing; 3] = [Mixing::Arx, Mixing::Decoupled, Mixing::Dominant];
pub const TRACKING_ERROR: &str = "tracking error percent";
/// The efforts at which the controllers are compared, each with the name of that measure.
pub const EQUAL_EFFORTS: [(f64, &str); 2] = [(2.0, "ise at effort 2"), (4.0, "ise at effort 4")];
/// At half the set-points the limits rarely bind, so the move weight alone sets the effort.
const TRADE_OFF_SCALE: f64 = 0.5;
const TRADE_OFF_SEEDS: usize = 5;
const MOVE_WEIGHTS: [f64; 7] = [0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0];
/// ω of eq. (22), in radians a sample: about the bandwidth of Example 3's faster elements.
const FREQUENCY: f64 = 0.3;

#[derive(Clone, Copy)]
enum Law {
    Mpc(Strategy),
    Pid,
}

/// A controller, by its case in the scores.
struct Contender<'a> {
    name: String,
    model: &'a Result<Model, ExperimentError>,
    law: Law,
}

/// The case of the PID loops on the model with this P.
pub fn pid(mixing: Mixing) -> String {
    format!("pid, {}", mixing.name())
}

struct Example<'a> {
    study: &'a Study,
    seed: Seed,
    rig: Rig<'static>,
    method: StagedFir,
}

/// What is kept of one seed.
#[derive(Default)]
struct Contest {
    findings: Findings,
    closed_loop: Vec<[Cell; 9]>,
    trade_off: Vec<[Cell; 5]>,
}

pub fn run(study: &Study, context: &Context) -> Result<Findings, ExperimentError> {
    let rig = Rig {
        plant: &*PLANT,
        nominal: [0.0; 2],
        spans: [1.0; 2],
        heights: [1.0; 2],
        prbs_order: 10,
        length: 120,
        dt: 1.0,
        noise: Noise::Uniform(0.05 * study.noise_factor),
    };
    let example = Example {
        study,
        seed: context.seed,
        rig,
        method: rig::method(&rig, 2).arx_orders(vec![2, 1, 1, 1]).arx_lags(vec![2, 1, 1, 1]),
    };
    let seeds = study.control_replicates.min(study.replicates);
    let contests = context.each(EXAMPLE, seeds, |replicate| Ok(example.contest(replicate)))?;

    let mut findings = example.exact()?;
    let mut loops = Vec::new();
    let mut trade_off = Vec::new();
    for contest in contests {
        findings.add(contest.findings);
        loops.extend(contest.closed_loop);
        trade_off.extend(contest.trade_off);
    }
    let header = ["controller", "k", "r1", "r2", "y1", "y2", "u1", "u2", "error_so_far"];
    findings
        .tables
        .push(Table::new("closed-loop", header, loops).keyed(&header[..2]).signals(&header[4..]));
    let header = ["controller", "move_weight", "replicate", "effort", "ise"];
    findings.tables.push(Table::new("trade-off", header, trade_off));
    Ok(findings)
}

/// The paper's controller with each of its three models, and then PID loops with each.
fn papers(models: &[Result<Model, ExperimentError>; 3]) -> Vec<Contender<'_>> {
    let with = |name: fn(Mixing) -> String, law| {
        CHOICES.into_iter().zip(models).map(move |(mixing, model)| Contender {
            name: name(mixing),
            model,
            law,
        })
    };
    with(|mixing| mixing.name().into(), Law::Mpc(Strategy::Inversion))
        .chain(with(pid, Law::Pid))
        .collect()
}

impl Example<'_> {
    fn records(&self, replicate: usize) -> Result<Vec<Record>, ExperimentError> {
        let stream = |purpose: &str| self.seed.stream(&format!("example 3 {purpose}"), replicate);
        let clean = rig::staged_records(&self.rig, self.study.levels, 1, stream)?;
        rig::measured(&self.rig, &clean, &mut stream("noise"))
    }

    fn track(
        &self,
        contender: &Contender,
        move_weight: f64,
        set_points: &Signals,
    ) -> Result<ClosedLoop, ExperimentError> {
        let Study { horizon, moves, response_time, .. } = *self.study;
        let model = shared(contender.model)?;
        let Rig { plant, nominal, .. } = self.rig;
        let limits = self.rig.ranges();
        Ok(match contender.law {
            Law::Mpc(strategy) => {
                let mpc =
                    Mpc::default().strategy(strategy).horizon(horizon).moves(moves.min(horizon));
                mpc.move_weight(move_weight)
                    .controller(model, &limits, &nominal)?
                    .track(plant, set_points)
            }
            Law::Pid => {
                let pid = Pid::default().response_time(Some(response_time));
                pid.controller(model, &limits, &nominal)?.track(plant, set_points)
            }
        }?)
    }

    fn score(
        &self,
        sheet: &mut Sheet,
        contender: &Contender,
        move_weight: f64,
        set_points: &Signals,
    ) -> Result<ClosedLoop, ExperimentError> {
        let run = self.track(contender, move_weight, set_points)?;
        sheet.note("ise", run.squared_error);
        sheet.note("effort", run.effort);
        // The last digits of a settled error are not reproducible.
        sheet.note(
            TRACKING_ERROR,
            (1e3 * set_points::tracking_error(&run, set_points)).round() / 1e3,
        );
        Ok(run)
    }

    /// The plant's own blocks, with its inner signals mixed as each choice of P would have them.
    fn exact(&self) -> Result<Findings, ExperimentError> {
        let map = JengExample3::nonlinearity();
        let (q, steps) = set_points::exact_q();
        let inverse =
            |matrix: &Matrix| matrix.clone().try_inverse().ok_or(FitError::SingularMixing);
        let mut findings = Findings::default();
        let mut models = Vec::new();
        for mixing in CHOICES {
            let name = format!("exact {}", mixing.name());
            let p = self.method.clone().mixing(mixing).choose_p(&q)?;
            findings.score(FIXED, &name, "p1", 0, p[(0, 1)]);
            findings.score(FIXED, &name, "p2", 0, p[(1, 0)]);
            let inverse_p = inverse(&p)?;
            let h: Vec<Matrix> = q.iter().map(|tap| tap * &inverse_p).collect();
            let block =
                map.clone().then(Affine::linear(p * inverse(&steps)?)).then(Transfer::fir(&h));
            models.push((name, block, Strategy::Inversion));
        }
        models.push(("exact direct".into(), map.then(JengExample3::dynamics()), Strategy::Direct));
        for (name, block, strategy) in models {
            let contender =
                Contender { name, model: &Ok(Model::new(block, 1.0)), law: Law::Mpc(strategy) };
            findings.attempt([FIXED, &contender.name], 0, |sheet| {
                self.score(sheet, &contender, self.study.move_weight, &set_points::fixed(1.0))
            });
        }
        Ok(findings)
    }

    fn contest(&self, replicate: usize) -> Contest {
        let mut contest = Contest::default();
        let set_up =
            contest.findings.attempt([EXAMPLE, SET_UP], replicate, |_| self.records(replicate));
        let Some(records) = set_up else { return contest };
        let fit = |method: StagedFir| Ok(rig::fit(&method, &records)?);
        let of_degree =
            |degree| CHOICES.map(|mixing| fit(self.method.clone().degree(degree).mixing(mixing)));
        let models = of_degree(self.method.degree);
        let linear_maps = of_degree(1);
        let at_frequency = fit(self.method.clone().mixing(Mixing::Frequency).frequency(FREQUENCY));
        let fir = rig::fit(&Fir::default().length(self.rig.length).offset(false), &records)
            .map_err(Into::into);

        let mpc = |name: &str, model, strategy| Contender {
            name: name.into(),
            model,
            law: Law::Mpc(strategy),
        };
        let of_paper = papers(&models);
        let (with_mpc, _) = of_paper.split_at(CHOICES.len());
        let further = [
            mpc("direct", &models[0], Strategy::Direct),
            mpc("linear", &fir, Strategy::Linear),
            mpc(Mixing::Frequency.name(), &at_frequency, Strategy::Inversion),
            Contender { name: pid(Mixing::Frequency), model: &at_frequency, law: Law::Pid },
        ];
        let weight = self.study.move_weight;
        let random = set_points::random(self.seed, replicate);
        let rounds: [(_, &[Contender], _, _); 5] = [
            (EXAMPLE, &of_paper, weight, &random),
            (EXAMPLE, &further, weight, &random),
            (FIXED, &of_paper, weight, &set_points::fixed(1.0)),
            (LINEAR_MAPS, &papers(&linear_maps), weight, &random),
            (FREE_MOVES, with_mpc, 0.0, &random),
        ];
        for (example, contenders, weight, set_points) in rounds {
            for contender in contenders {
                let run =
                    contest.findings.attempt([example, &contender.name], replicate, |sheet| {
                        self.score(sheet, contender, weight, set_points)
                    });
                if let Some(run) = run.filter(|_| replicate == 0 && example == EXAMPLE) {
                    contest.closed_loop.extend(rows(&contender.name, &run, set_points));
                }
            }
        }
        if replicate < TRADE_OFF_SEEDS {
            for contender in with_mpc.iter().chain(&further[..2]) {
                self.trade_off(contender, replicate, &mut contest);
            }
        }
        contest
    }

    fn trade_off(&self, contender: &Contender, replicate: usize, contest: &mut Contest) {
        let name = contender.name.as_str();
        contest.findings.attempt([FIXED, name], replicate, |sheet| {
            let mut curve = Vec::new();
            for weight in MOVE_WEIGHTS {
                let run = self.track(contender, weight, &set_points::fixed(TRADE_OFF_SCALE))?;
                curve.push((run.effort, run.squared_error));
                contest.trade_off.push(row![
                    name,
                    weight,
                    replicate,
                    run.effort,
                    run.squared_error
                ]);
            }
            EQUAL_EFFORTS
                .into_iter()
                .for_each(|(effort, measure)| sheet.note(measure, at_effort(&curve, effort)));
            Ok(())
        });
    }
}

fn rows(name: &str, run: &ClosedLoop, set_points: &Signals) -> Vec<[Cell; 9]> {
    let [r, y, u] = [set_points, &run.outputs, &run.inputs].map(|signals| &signals.0);
    let row = |k: usize| {
        let so_far = (r.rows(0, k) - y.rows(1, k)).norm_squared();
        row![name, k, r[(k, 0)], r[(k, 1)], y[(k, 0)], y[(k, 1)], u[(k, 0)], u[(k, 1)], so_far]
    };
    (0..r.nrows()).map(row).collect()
}

/// Interpolates a curve of (effort, error) on logarithmic axes. NaN if it does not pass `effort`.
fn at_effort(curve: &[(f64, f64)], effort: f64) -> f64 {
    let crossing = curve.windows(2).rfind(|pair| (pair[1].0..=pair[0].0).contains(&effort));
    crossing.map_or(f64::NAN, |pair| {
        let (x0, y0) = pair[0];
        let (x1, y1) = pair[1];
        y0 * math::powf(y1 / y0, math::ln(effort / x0) / math::ln(x1 / x0))
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_error_at_an_effort_is_interpolated_on_logarithmic_axes() {
        let curve = [(8.0, 1.0), (4.0, 2.0), (1.0, 32.0)];
        assert!((super::at_effort(&curve, 2.0) - 8.0).abs() < 1e-12);
        assert!(super::at_effort(&curve, 9.0).is_nan());
    }
}
