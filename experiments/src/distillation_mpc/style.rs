//! The pens and labels that this experiment's figures share.

use blockid_report::figure::Pen;

pub const SAMPLE: &str = "Sample k";

/// One look and one name for each model or controller, in every figure.
pub fn style(series: &str) -> (Pen, &str) {
    match series {
        "plant" => (Pen::TRUTH, "Process"),
        "measured" => (Pen::series(0), "Measured"),
        "arx" => (Pen::series(0), "Model 1 (ARX)"),
        "hammerstein" => (Pen::series(0), "Hammerstein model"),
        "decoupled" => (Pen::series(1), "Model 2 (decoupled)"),
        "dominant" => (Pen::series(2), "Diagonally dominant model"),
        "linear" => (Pen::series(3), "Linear model"),
        "direct" => (Pen::series(4), "Direct nonlinear MPC"),
        "network" => (Pen::series(2), "Neural network"),
        "pid, dominant" => (Pen::series(4), "PID loops"),
        other => (Pen::GUIDE, other),
    }
}
