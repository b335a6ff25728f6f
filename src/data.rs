//! Records of inputs and outputs, the files that hold them, and the signals that excite a plant.

pub use blockid_core::data::{DataError, Noise, Record, Seed, Signals, Start, Stream};

/// Test signals.
pub mod excitation {
    pub use blockid_core::data::excitation::{
        Design, DesignError, Waveform, prbs, shuffled_grid, staged, staircase,
    };
}

/// Reads logged files as instruments and people save them. `docs/files.md` lists the forms and the
/// limits.
///
/// ```
/// use blockid::data::read::Reader;
///
/// let logs = Reader::new().inputs(["valve"]).outputs(["level"]).read(&["tests/forms/picoscope.csv"])?;
/// let record = &logs[0].records[0];
/// assert_eq!((record.samples(), record.dt()), (300, 0.5));
/// assert!(logs[0].notes[0].contains("ms"));
/// # Ok::<(), blockid::data::read::ReadError>(())
/// ```
#[cfg(feature = "cli")]
pub mod read {
    pub use blockid_read::{Column, Gaps, Kind, Log, ReadError, Reader, Sheet};
}
