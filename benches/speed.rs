//! Times the kernels and whole fits: `make bench`. `docs/performance.md` holds the figures.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use blockid::data::Noise;
use blockid::data::excitation::staircase;
use blockid::plant::{ChenExample1, JengExample1, Plant};
use blockid::{Model, Record, Seed, Signals, Start};
use blockid_core::numeric::recursion;
use blockid_core::numeric::simd::{Batch, WIDTH, add_outer_products, widest};

/// The least of a few timings of `work`, in seconds.
fn least(repeats: usize, mut work: impl FnMut()) -> f64 {
    let once = |_| {
        let clock = Instant::now();
        work();
        clock.elapsed().as_secs_f64()
    };
    (0..repeats).map(once).fold(f64::INFINITY, f64::min)
}

fn kernels() {
    const SAMPLES: usize = 64;
    const BATCHES: usize = 8;
    let cells = vec![Batch([0.5; WIDTH]); BATCHES * SAMPLES];
    let mut blocks = vec![[Batch::default(); WIDTH]; BATCHES * BATCHES];
    let ours = least(2000, || {
        let batch = |i: usize| &black_box(&cells)[i * SAMPLES..][..SAMPLES];
        widest(
            #[inline(always)]
            || {
                for (i, block) in blocks.iter_mut().enumerate() {
                    add_outer_products(block, batch(i / BATCHES), batch(i % BATCHES));
                }
            },
        );
    });
    let rate =
        |size: usize, depth: usize, seconds: f64| 2e-9 * (size * size * depth) as f64 / seconds;
    println!("Normal equations, 64 × 64 × 64: {:.1} GFLOP/s", rate(BATCHES * WIDTH, SAMPLES, ours));
    for size in [64, 512] {
        let a = faer::Mat::<f64>::full(size, size, 0.5);
        let mut product = faer::Mat::<f64>::zeros(size, size);
        let seconds = least(200_000 / size / size * 10 + 10, || {
            faer::linalg::matmul::matmul(
                &mut product,
                faer::Accum::Add,
                &a,
                a.transpose(),
                1.0,
                faer::Par::Seq,
            )
        });
        println!("faer's product, {size} cubed: {:.1} GFLOP/s", rate(size, size, seconds));
    }

    let (b, a) = ([0.1, 0.1, 0.1, 0.1], [1.0, -1.2, 0.7, -0.1]);
    let mut one = vec![1.0; 512];
    let mut eight = vec![Batch([1.0; WIDTH]); 512];
    let alone = least(2000, || recursion::filter(&b, &a, &mut [0.0; 3], black_box(&mut one)));
    let wide = least(2000, || {
        widest(
            #[inline(always)]
            || recursion::filter(&b, &a, &mut [Batch::default(); 3], black_box(&mut eight)),
        )
    });
    println!(
        "Third-order filter, ns a sample: {:.1} for one signal, {:.1} for eight",
        1e9 * alone / 512.0,
        1e9 * wide / 512.0
    );
}

fn record(plant: &dyn Plant, samples: usize, dt: f64) -> Result<Record, Box<dyn Error>> {
    let inputs =
        staircase(samples, 4, &vec![(-2.0, 2.0); plant.inputs()], &mut Seed(1).stream("input", 0));
    let clean = plant.simulate(&inputs, dt)?;
    Ok(clean.with_outputs(
        Noise::Gaussian(0.05).add_to(clean.outputs(), &mut Seed(1).stream("noise", 0))?,
    )?)
}

/// The peak memory of this process so far, where the system tells it.
fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<f64>().ok()? * 1024e-6)
}

/// The seconds that `benches/python.py` holds its own against, on the same input.
fn simulation(model: &Model) -> f64 {
    let steps = (0..1_000_000).map(|k| f64::from(25 + k / 20 * 37 % 51));
    let inputs = Signals::from(steps.collect::<Vec<_>>());
    least(30, || assert!(black_box(model.simulate(&inputs, Start::Steady)).is_ok()))
}

fn main() -> Result<(), Box<dyn Error>> {
    if let Some(path) = std::env::args().find(|argument| argument.ends_with(".json")) {
        println!("{}", simulation(&Model::from_json(&std::fs::read_to_string(path)?)?));
        return Ok(());
    }
    kernels();
    println!(
        "\n{:22} {:>9} {:>10} {:>11} {:>8}",
        "Method", "Samples", "One thread", "Two threads", "Peak MB"
    );
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pools = [pool(1)?, pool(2)?];
    let chen = ChenExample1::default();
    let jeng = JengExample1::default();
    let fits: [(&str, &dyn Plant, usize); 6] = [
        ("auto", &chen, 1_000),
        ("auto", &chen, 10_000),
        ("hammerstein", &chen, 100_000),
        ("auto", &chen, 100_000),
        ("interval-hammerstein", &jeng, 100_000),
        ("auto", &chen, 1_000_000),
    ];
    for (name, plant, samples) in fits {
        let method = blockid::estimate::by_name(name)?;
        let records = [record(plant, samples, 0.25)?];
        let time = |pool: &rayon::ThreadPool| {
            least(if samples > 1000 { 1 } else { 3 }, || {
                pool.install(|| assert!(method.fit(&records, Seed(1)).is_ok()))
            })
        };
        let (one, two) = (time(&pools[0]), time(&pools[1]));
        println!(
            "{name:22} {samples:9} {one:8.2} s {two:9.2} s {:8.0}",
            peak_megabytes().unwrap_or(f64::NAN)
        );
    }
    Ok(())
}
