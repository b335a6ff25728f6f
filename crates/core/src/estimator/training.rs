use crate::data::{Record, Signals};
use crate::estimator::FitError;
use crate::numeric::{Matrix, stacked};

/// Records that have passed the checks that every method needs.
#[derive(Clone, Copy)]
pub struct Training<'a> {
    pub records: &'a [Record],
    pub dt: f64,
    pub inputs: usize,
    pub outputs: usize,
}

impl<'a> Training<'a> {
    pub fn new(records: &'a [Record]) -> Result<Self, FitError> {
        match records.iter().map(Record::missing).sum() {
            0 => Self::with_gaps(records),
            count => Err(FitError::MissingOutputs { count }),
        }
    }

    /// Checks the records for a method that can do without some of the outputs.
    pub fn with_gaps(records: &'a [Record]) -> Result<Self, FitError> {
        let first = records.first().ok_or(FitError::NoRecords)?;
        let dt = first.dt();
        let inputs = first.inputs().channels();
        let outputs = first.outputs().channels();
        for (record, number) in records.iter().zip(1..) {
            let differences = [
                (record.inputs().channels() != inputs, "number of inputs"),
                (record.outputs().channels() != outputs, "number of outputs"),
                (!record.is_sampled_at(dt), "sample time"),
            ];
            if let Some(&(_, what)) = differences.iter().find(|(differs, _)| *differs) {
                return Err(FitError::Mismatch { record: number, what });
            }
        }
        let constant = |signals: fn(&Record) -> &Signals, j: usize| {
            let mut values = records
                .iter()
                .flat_map(|record| signals(record).channel(j))
                .filter(|x| !x.is_nan());
            values.next().is_none_or(|first| values.all(|x| x == first))
        };
        if let Some(j) = (0..inputs).find(|j| constant(Record::inputs, *j)) {
            return Err(FitError::ConstantInput { input: j + 1 });
        }
        if let Some(i) = (0..outputs).find(|i| {
            records.iter().all(|record| record.outputs().channel(*i).iter().all(|y| y.is_nan()))
        }) {
            return Err(FitError::Unsuitable { reason: format!("output {} has no values", i + 1) });
        }
        // Squares of squares of the signals must still be finite.
        const LARGEST: f64 = 1e70;
        if records
            .iter()
            .flat_map(|record| record.inputs().0.iter().chain(&record.outputs().0))
            .any(|x| x.abs() > LARGEST)
        {
            let reason = format!(
                "a value above {LARGEST:e} is too large to compute with; save it in another unit"
            );
            return Err(FitError::Unsuitable { reason });
        }
        if (0..outputs).all(|j| constant(Record::outputs, j)) {
            return Err(FitError::ConstantOutput);
        }
        Ok(Self { records, dt, inputs, outputs })
    }

    /// The rows that each record gives, one record below the other.
    pub fn stack(&self, rows: impl FnMut(&Record) -> Matrix) -> Matrix {
        stacked(&self.records.iter().map(rows).collect::<Vec<_>>())
    }

    pub fn all_inputs(&self) -> Matrix {
        self.stack(|record| record.inputs().0.clone())
    }

    pub fn all_outputs(&self) -> Matrix {
        self.stack(|record| record.outputs().0.clone())
    }

    pub fn require_samples(&self, parameters: usize) -> Result<(), FitError> {
        let samples = self.records.iter().map(Record::samples).sum();
        if samples < parameters {
            Err(FitError::TooFewSamples { samples, parameters })
        } else {
            Ok(())
        }
    }
}
