//! One screen for every command and method. It finds the values that are no measurements, with the
//! help of one pilot fit. `docs/files.md` gives its rules.

mod angles;
mod announced;
mod codes;
mod mask;
mod pilot;
pub(crate) mod readings;
mod standstills;
#[cfg(test)]
mod tests;

pub use angles::unwrap_angles;
use blockid_core::data::Record;
use blockid_core::estimator::Fault;
pub use mask::Mask;
pub(crate) use pilot::Pilot;

/// `fit` gives the pilot of some records, if they can have one. Without it only codes are found.
pub(crate) fn screen(records: &[Record], fit: impl FnOnce(&[Record]) -> Option<Pilot>) -> Mask {
    let mut mask = codes::found(records);
    let pieces = mask.pieces(records);
    let sound = &pieces.records;
    if sound.is_empty() {
        return Mask::default();
    }
    // The pilot is kept from whatever could be a fault, so that it cannot bend to one.
    let standstills = standstills::suspected(sound);
    let mut suspects = Mask { outputs: readings::judged(sound, None), ..Mask::default() };
    suspects.outputs.extend(standstills::outputs_within(&standstills, sound));
    let Some(pilot) = fit(&suspects.pieces(sound).records) else { return mask };

    let mut outputs = readings::judged(sound, Some(&pilot.responses));
    announced::pardon(&mut outputs, sound, &pilot);
    let blameless = Mask { outputs: outputs.clone(), ..Mask::default() }.pieces(sound).records;
    let inputs = standstills::frozen(&standstills, &blameless, &pilot);
    // What the plant did under an unknown input is no fault of its sensors.
    outputs.retain(|(_, r, k), fault| {
        *fault != Fault::Excursion
            || (0..sound[0].inputs().channels()).all(|j| !inputs.contains_key(&(j, *r, *k)))
    });
    mask.inputs.extend(pieces.in_whole(inputs));
    mask.outputs.extend(pieces.in_whole(outputs));
    mask
}
