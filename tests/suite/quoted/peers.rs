//! What the docs quote of the comparison with other packages.

use super::page::{Page, Quote};
use crate::support::{Csv, repository};

const PEERS: [&str; 4] = ["SIPPY", "SysIdentPy", "jax-sysid", "deepSI"];

#[derive(Clone, Copy)]
struct Run {
    /// Infinite if it failed.
    error: f64,
    seconds: f64,
    megabytes: f64,
}

fn table() -> Csv {
    Csv::read(repository("benches/peers/measured.csv"))
}

fn run(task: &str, method: &str) -> Run {
    let row = table().only("task", task).only("method", method);
    let cell = |column| row.texts(column)[0].parse().unwrap_or(f64::INFINITY);
    Run { error: cell("rmse"), seconds: cell("cpu_seconds"), megabytes: cell("peak_megabytes") }
}

fn best_peer(task: &str) -> (&'static str, Run) {
    let all = PEERS.map(|peer| (peer, run(task, peer)));
    all.into_iter().min_by(|a, b| a.1.error.total_cmp(&b.1.error)).unwrap()
}

pub fn ledger(page: &mut Page) {
    let ours = table().only("method", "auto");
    let tasks = ours.texts("task");
    for task in &tasks {
        let (peer, best) = best_peer(task);
        let beside = |effort| {
            let of_blockid = run(task, effort);
            [(of_blockid.error / best.error).decimals(2), of_blockid.seconds.figures(2)]
        };
        let cells =
            [[best.error.figures(3), best.seconds.figures(2)], beside("auto"), beside("thorough")];
        page.row(&format!("`{task}` | {peer}"), cells.concat());
    }
    let count =
        |holds: &dyn Fn(&str) -> bool| tasks.iter().filter(|task| holds(task)).count().to_string();
    let wins = |effort| count(&|task| run(task, effort).error < best_peer(task).1.error);
    let beaten = count(&|task| {
        let of_blockid = run(task, "auto");
        let beats = |peer: Run| peer.error < of_blockid.error && peer.seconds < of_blockid.seconds;
        PEERS.into_iter().any(|peer| beats(run(task, peer)))
    });
    page.holds(
        "lowest error on {} of the {} records at the normal effort, and on {} at the thorough one",
        [wins("auto"), tasks.len().to_string(), wins("thorough")],
    );
    page.holds("On {} of them a peer is both more accurate and cheaper", [beaten]);

    let imports =
        PEERS.map(|peer| run("cascaded-tanks", &format!("{peer}, imports alone")).seconds);
    page.holds(
        "imports take {} for SIPPY, {} for SysIdentPy, {} for jax-sysid and {} for deepSI",
        imports.map(|seconds| seconds.decimals(1)),
    );
    let circuit = "wiener-hammerstein";
    let named = run(circuit, circuit);
    let jax = run(circuit, "jax-sysid, one start");
    page.holds(
        "reaches {} mV in {} s. One start of jax-sysid reaches {} mV, and without its imports takes {} times as long",
        [
            (1e3 * named.error).decimals(3),
            named.seconds.decimals(1),
            (1e3 * jax.error).decimals(3),
            ((jax.seconds - imports[2]) / named.seconds).decimals(0),
        ],
    );
    let peak = |method| tasks.iter().map(|task| run(task, method).megabytes).fold(0.0, f64::max);
    page.holds(
        "memory is {} MB for `auto`, {} for SIPPY, {} for SysIdentPy, {} for jax-sysid and {} for deepSI",
        ["auto"].into_iter().chain(PEERS).map(|method| peak(method).decimals(0)),
    );
}

pub fn error(task: &str, method: &str) -> String {
    run(task, method).error.figures(3)
}
