//! A method written in Rust, compared with two of blockid's:
//! `cargo run --profile quick --example my_method`.

use std::error::Error;

use blockid::bench::{Predictor, Problem, Status, Study};
use blockid::estimate::FitError;
use blockid::model::Simulation;

/// The first-order lag, of a grid of poles, that best follows the first training record.
#[derive(Debug)]
struct BestLag {
    poles: u32,
}

fn lagged(pole: f64, input: &[f64]) -> Vec<f64> {
    input.iter().scan(0.0, |x, u| Some(std::mem::replace(x, pole * *x + u))).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Predictor for BestLag {
    fn predict(&self, problem: &Problem) -> Result<Vec<Simulation>, Box<dyn Error>> {
        if (problem.inputs.len(), problem.outputs.len()) != (1, 1) {
            return Err(FitError::Unsuitable {
                reason: "it takes one input and one output".into(),
            }
            .into());
        }
        let (u, y) =
            (problem.training[0].inputs().channel(0), problem.training[0].outputs().channel(0));
        let fit = |i: u32| {
            let pole = f64::from(i) / f64::from(self.poles);
            let x = lagged(pole, u);
            let gain = dot(&x, y) / dot(&x, &x);
            (gain * dot(&x, y), pole, gain)
        };
        let (_, pole, gain) =
            (0..self.poles).map(fit).max_by(|a, b| a.0.total_cmp(&b.0)).ok_or("no poles")?;
        let respond =
            |input: &[f64]| lagged(pole, input).iter().map(|x| gain * x).collect::<Vec<_>>();
        Ok(problem
            .tests
            .iter()
            .map(|test| Simulation::new(respond(test.inputs.channel(0)).into()))
            .collect())
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let study = Study::new().task("cstr")?.method("arx")?.method("integral-hammerstein")?;
    let out = std::env::temp_dir().join("blockid-my-method");
    let comparison = study.predictor("best lag", BestLag { poles: 200 }).replicates(5).run(&out)?;
    println!("{}\nThe report is {}.", comparison.verdict(), out.join("report.html").display());
    assert!(comparison.scores().iter().all(|score| score.status == Status::Scored));
    Ok(())
}
