//! The values that are no measurements, and the records without them.

use std::collections::BTreeMap;
use std::ops::Range;

use blockid_core::data::gaps::known_stretches;
use blockid_core::data::{Record, Signals, Start};
use blockid_core::estimator::{Fault, Masked};
use blockid_core::numeric::Matrix;

/// By channel, record and sample.
pub type Faults = BTreeMap<(usize, usize, usize), Fault>;

#[derive(Default, Clone)]
pub struct Mask {
    pub inputs: Faults,
    pub outputs: Faults,
}

/// The records that are left between the masked inputs.
pub struct Pieces {
    pub records: Vec<Record>,
    /// The record that each is from, and its first sample there.
    pub origins: Vec<(usize, usize)>,
}

impl Pieces {
    /// Faults of the pieces, as those of the whole records.
    pub fn in_whole(&self, faults: Faults) -> impl Iterator<Item = ((usize, usize, usize), Fault)> {
        faults.into_iter().map(|((channel, piece, k), fault)| {
            let (record, first) = self.origins[piece];
            ((channel, record, first + k), fault)
        })
    }
}

impl Mask {
    /// The inputs and the outputs of each record, with NaN for each masked value.
    pub fn holed(&self, records: &[Record]) -> Vec<[Matrix; 2]> {
        let both =
            |record: &Record| [record.inputs(), record.outputs()].map(|signals| signals.0.clone());
        let mut holed: Vec<[Matrix; 2]> = records.iter().map(both).collect();
        for (side, faults) in [&self.inputs, &self.outputs].into_iter().enumerate() {
            faults.keys().for_each(|&(channel, r, k)| holed[r][side][(k, channel)] = f64::NAN);
        }
        holed
    }

    /// A masked output is missing. A masked input ends its record, unless its last value can be
    /// held.
    pub fn pieces(&self, records: &[Record]) -> Pieces {
        let mut pieces = Pieces { records: Vec::new(), origins: Vec::new() };
        for (r, [mut inputs, outputs]) in self.holed(records).into_iter().enumerate() {
            for rows in known_stretches(&mut inputs) {
                let part = |all: &Matrix| Signals(all.rows(rows.start, rows.len()).into());
                let piece = Record::new(part(&inputs), part(&outputs), records[r].dt())
                    .expect("it is a part of a record");
                pieces.records.push(piece.starting(if rows.start == 0 {
                    records[r].start()
                } else {
                    Start::Steady
                }));
                pieces.origins.push((r, rows.start));
            }
        }
        pieces
    }

    /// One entry for each signal and kind of fault.
    pub fn listed(&self) -> Vec<Masked> {
        let mut groups = BTreeMap::<_, Vec<(usize, Range<usize>)>>::new();
        for (is_input, faults) in [(true, &self.inputs), (false, &self.outputs)] {
            for (&(channel, record, sample), fault) in faults {
                let stretches = groups.entry((is_input, channel, *fault)).or_default();
                match stretches.last_mut() {
                    Some((last, samples)) if *last == record && samples.end == sample => {
                        samples.end += 1
                    }
                    _ => stretches.push((record, sample..sample + 1)),
                }
            }
        }
        let entry = |((is_input, channel, fault), stretches)| Masked {
            is_input,
            channel,
            fault,
            stretches,
            times: None,
        };
        groups.into_iter().map(entry).collect()
    }
}
