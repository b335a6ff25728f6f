//! The experiment's settings.

use blockid_core::common::settings::settings;

settings! {
    pub struct Study {
        /// Seeds for each identification; the cheap estimates of P get five times as many.
        replicates: usize = 20 => 1..=1000,
        /// Seeds, at most the replicates, for which the control loops are run.
        control_replicates: usize = 20 => 1..=1000,
        /// Multiplies the noise of all three examples.
        noise_factor: f64 = 1.0 => 0.0..=100.0,
        /// Levels of each input in the grid record.
        levels: usize = 21 => 7..=41,
        /// Degree of the static map in Example 1 and on the column.
        degree: usize = 5 => 1..=12,
        /// Prediction horizon of the controllers.
        horizon: usize = 5 => 1..=50,
        /// Control horizon of the controllers, which is never more than the prediction horizon.
        moves: usize = 2 => 1..=5,
        /// Move weight λ of Fig. 13.
        move_weight: f64 = 1.0 => 0.0..=1e6,
        /// The time constant that the PID loops are tuned for, in samples.
        response_time: f64 = 2.0 => 0.0..=1e3,
    }
}
