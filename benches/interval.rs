//! Times `interval-hammerstein` on records of growing length: `make bench`.

use std::time::Instant;

use blockid::data::Noise;
use blockid::data::excitation::staircase;
use blockid::estimate::IntervalHammerstein;
use blockid::plant::{JengExample1, Plant};
use blockid::{Estimator, Seed};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let seed = Seed(1);
    println!(
        "2 inputs, 2 outputs, 17 regressors\n{:>9} {:>12} {:>12}",
        "samples", "poles given", "poles chosen"
    );
    for samples in [1_000, 10_000, 100_000] {
        let inputs = staircase(samples, 5, &[(-2.0, 2.0); 2], &mut seed.stream("input", 0));
        let clean = JengExample1::default().simulate(&inputs, 1.0)?;
        let noisy = Noise::Gaussian(0.05).add_to(clean.outputs(), &mut seed.stream("noise", 0))?;
        let records = [clean.with_outputs(noisy)?];
        print!("{samples:>9}");
        for poles in [Some(vec![0.5, 0.85]), None] {
            let start = Instant::now();
            IntervalHammerstein::default().poles(poles).fit(&records, seed)?;
            print!(" {:>10.2} s", start.elapsed().as_secs_f64());
        }
        println!();
    }
    Ok(())
}
