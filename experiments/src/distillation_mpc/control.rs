//! Example 3: does the choice of P matter to a controller?

use std::sync::LazyLock;

use blockid_core::control::{ClosedLoop, Mpc, Strategy};
use blockid_core::data::{Noise, Seed, Signals};
use blockid_core::estimator::FitError;
use blockid_core::model::{Affine, Model, Transfer};
use blockid_core::numeric::{Matrix, from_columns, math};
use blockid_core::plant::JengExample3;
use blockid_methods::{Fir, Mixing, StagedFir};
use blockid_report::{Cell, Table, row};

use super::Findings;
use super::rig::{self, Rig};
use super::settings::Study;
use crate::error::ExperimentError;
use crate::harness::Context;

static PLANT: LazyLock<JengExample3> = LazyLock::new(JengExample3::default);

pub const EXAMPLE: &str = "example 3";
pub const CHOICES: [Mixing; 3] = [Mixing::Arx, Mixing::Decoupled, Mixing::Dominant];
/// The paper gives no set-points. These are all reachable, and each is held for `HOLD` samples.
const SET_POINTS: [[f64; 2]; 4] = [[1.0, 1.0], [2.0, -2.0], [-2.0, -3.0], [-1.0, 4.0]];
const HOLD: usize = 50;
/// At half the set-points the limits rarely bind, so the move weight alone sets the effort.
const TRADE_OFF_SCALE: f64 = 0.5;
const MOVE_WEIGHTS: [f64; 7] = [0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0];
/// The efforts at which the controllers are compared, each with the name of that measure.
pub const EQUAL_EFFORTS: [(f64, &str); 2] =
    [(2.0, "ise at equal effort"), (4.0, "ise at effort 4")];
pub const ON_RANDOM_SET_POINTS: &str = "ise on random set-points";
/// ω of eq. (22), in radians a sample: about the bandwidth of Example 3's faster elements.
const FREQUENCY: f64 = 0.3;

/// A controller's name, its model and its strategy.
type Contender = (&'static str, Model, Strategy);

struct Example<'a> {
    study: &'a Study,
    seed: Seed,
    rig: Rig<'static>,
    method: StagedFir,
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
    let replicates = study.control_replicates.min(study.replicates);
    let models = context.each("example 3", replicates, |r| example.identified(r))?;
    let contenders: Vec<(usize, &Contender)> = models
        .iter()
        .enumerate()
        .flat_map(|(r, all)| all.iter().map(move |one| (r, one)))
        .collect();
    let runs = context.each("control loops", contenders.len(), |i| {
        example.contest(contenders[i].0, contenders[i].1)
    })?;

    let mut parts = vec![example.exact()?];
    let mut loops = Vec::new();
    let mut trade_off = Vec::new();
    for run in runs {
        parts.push(run.findings);
        loops.extend(run.closed_loop);
        trade_off.extend(run.trade_off);
    }
    let mut findings: Findings = parts.into_iter().collect();
    let header = ["controller", "k", "r1", "r2", "y1", "y2", "u1", "u2", "error_so_far"];
    findings.tables.push(Table::new("closed-loop", header, loops).signals(&header[4..]));
    findings.tables.push(Table::new(
        "trade-off",
        ["controller", "move_weight", "replicate", "effort", "ise"],
        trade_off,
    ));
    Ok(findings)
}

fn set_points(scale: f64) -> Signals {
    Signals::from_fn(HOLD * SET_POINTS.len(), 2, |k, i| scale * SET_POINTS[k / HOLD][i])
}

/// Q, long enough for the slowest pole, 0.95, to die out; and the inner signals of each stage.
pub fn exact_q() -> (Vec<Matrix>, Matrix) {
    rig::true_q(|u| JengExample3::nonlinearity().apply(u), &JengExample3::dynamics(), 400)
}

/// The steady outputs of random inputs well within the limits, so that each can be reached.
fn random_set_points(seed: Seed, replicate: usize) -> Signals {
    let map = JengExample3::nonlinearity();
    let mut stream = seed.stream("example 3 set-points", replicate);
    let gain: Matrix = rig::impulse_response(&JengExample3::dynamics(), 400).iter().sum();
    let inner = SET_POINTS.map(|_| map.apply(&[(); 2].map(|()| stream.uniform(-0.8, 0.8))));
    let points = gain * from_columns(&inner);
    Signals::from_fn(HOLD * SET_POINTS.len(), 2, |k, i| points[(i, k / HOLD)])
}

/// One controller on one seed.
#[derive(Default)]
struct Contest {
    findings: Findings,
    closed_loop: Vec<[Cell; 9]>,
    trade_off: Vec<[Cell; 5]>,
}

impl Example<'_> {
    fn identified(&self, replicate: usize) -> Result<Vec<Contender>, ExperimentError> {
        let seed = self.seed;
        let grid =
            self.rig.grids(self.study.levels, 1, &mut seed.stream("example 3 grid", replicate))?;
        let clean = [self.rig.stages()?, grid].concat();
        let records =
            rig::measured(&self.rig, &clean, &mut seed.stream("example 3 noise", replicate))?;
        let mut contenders = Vec::new();
        for mixing in CHOICES {
            let model = rig::fit(&self.method.clone().mixing(mixing), &records)?.model;
            contenders.push((mixing.name(), model, Strategy::Inversion));
        }
        let linear =
            rig::fit(&Fir::default().length(self.rig.length).offset(false), &records)?.model;
        contenders.push(("direct", contenders[0].1.clone(), Strategy::Direct));
        contenders.push(("linear", linear, Strategy::Linear));
        for (name, signed) in DOMINANCE_READINGS {
            let method =
                self.method.clone().mixing(Mixing::Frequency).frequency(FREQUENCY).signed(signed);
            contenders.push((name, rig::fit(&method, &records)?.model, Strategy::Inversion));
        }
        Ok(contenders)
    }

    fn track(
        &self,
        (_, model, strategy): &Contender,
        move_weight: f64,
        set_points: &Signals,
    ) -> Result<ClosedLoop, ExperimentError> {
        let mpc =
            Mpc::default().strategy(*strategy).horizon(self.study.horizon).moves(self.study.moves);
        let controller = mpc.move_weight(move_weight).controller(
            model,
            &self.rig.ranges(),
            &self.rig.nominal,
        )?;
        Ok(controller.track(self.rig.plant, set_points)?)
    }

    /// The plant's own blocks, with its inner signals mixed as each choice of P would have them.
    fn exact(&self) -> Result<Findings, ExperimentError> {
        let map = JengExample3::nonlinearity();
        let dynamics = JengExample3::dynamics();
        let (q, steps) = exact_q();
        let inverse =
            |matrix: &Matrix| matrix.clone().try_inverse().ok_or(FitError::SingularMixing);
        let mut findings = Findings::default();
        let mut note = |name, measure, value| {
            findings.score(EXAMPLE, &format!("exact {name}"), measure, 0, value)
        };
        let mut contenders = Vec::new();
        for mixing in CHOICES {
            let p = self.method.clone().mixing(mixing).choose_p(&q)?;
            note(mixing.name(), "p1", p[(0, 1)]);
            note(mixing.name(), "p2", p[(1, 0)]);
            let inverse_p = inverse(&p)?;
            let h: Vec<Matrix> = q.iter().map(|tap| tap * &inverse_p).collect();
            let block =
                map.clone().then(Affine::linear(p * inverse(&steps)?)).then(Transfer::fir(&h));
            contenders.push((mixing.name(), Model::new(block, 1.0), Strategy::Inversion));
        }
        contenders.push(("direct", Model::new(map.then(dynamics), 1.0), Strategy::Direct));
        for contender in &contenders {
            note(
                contender.0,
                "ise",
                self.track(contender, self.study.move_weight, &set_points(1.0))?.squared_error,
            );
        }
        Ok(findings)
    }

    fn contest(&self, replicate: usize, contender: &Contender) -> Result<Contest, ExperimentError> {
        let name = contender.0;
        let r = set_points(1.0);
        let mut findings = Findings::default();
        let mut note = |measure, value| findings.score(EXAMPLE, name, measure, replicate, value);
        let ClosedLoop { inputs: u, outputs: y, squared_error, effort } =
            self.track(contender, self.study.move_weight, &r)?;
        let miss = |k: usize| (r.0.row(k) - y.0.row(k)).norm() / r.0.row(k).norm();
        note("ise", squared_error);
        note("effort", effort);
        // To a tenth of a percent: the last digits of a settled error are not reproducible.
        let settled = (HOLD - 1..r.samples()).step_by(HOLD).map(miss).fold(0.0, f64::max);
        note("settled error percent", (1e3 * settled).round() / 10.0);
        let random = random_set_points(self.seed, replicate);
        note(
            ON_RANDOM_SET_POINTS,
            self.track(contender, self.study.move_weight, &random)?.squared_error,
        );
        if DOMINANCE_READINGS.iter().any(|(reading, _)| *reading == name) {
            return Ok(Contest { findings, ..Contest::default() });
        }

        let mut curve = Vec::new();
        for weight in MOVE_WEIGHTS {
            let run = self.track(contender, weight, &set_points(TRADE_OFF_SCALE))?;
            curve.push((run.effort, run.squared_error));
        }
        EQUAL_EFFORTS
            .into_iter()
            .for_each(|(effort, measure)| note(measure, at_effort(&curve, effort)));
        let shown = if replicate == 0 { r.samples() } else { 0 };
        let so_far = |k: usize| (r.0.rows(0, k) - y.0.rows(1, k)).norm_squared();
        let sample = |k: usize| {
            row![
                name,
                k,
                r.0[(k, 0)],
                r.0[(k, 1)],
                y.0[(k, 0)],
                y.0[(k, 1)],
                u.0[(k, 0)],
                u.0[(k, 1)],
                so_far(k)
            ]
        };
        let points = MOVE_WEIGHTS.into_iter().zip(curve);
        Ok(Contest {
            findings,
            closed_loop: (0..shown).map(sample).collect(),
            trade_off: points
                .map(|(weight, (effort, ise))| row![name, weight, replicate, effort, ise])
                .collect(),
        })
    }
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

/// Each form's case in the scores, and whether it restores the signs.
pub const DOMINANCE_READINGS: [(&str, bool); 2] =
    [("frequency", false), ("frequency with signs", true)];

#[cfg(test)]
mod tests {
    #[test]
    fn the_error_at_an_effort_is_interpolated_on_logarithmic_axes() {
        let curve = [(8.0, 1.0), (4.0, 2.0), (1.0, 32.0)];
        assert!((super::at_effort(&curve, 2.0) - 8.0).abs() < 1e-12);
        assert!(super::at_effort(&curve, 9.0).is_nan());
    }
}
