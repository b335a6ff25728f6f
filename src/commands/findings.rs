//! A fit's findings as sentences, with the user's names for the signals. Records and samples are
//! numbered from 1.

use std::ops::Range;

use blockid_core::Model;
use blockid_core::common::text::significant;
use blockid_core::estimator::{Approach, Fault, Finding, Fit, Masked, Route, Verdict};

/// Longer lists of samples end in a count.
const MOST_STRETCHES: usize = 40;
/// More outputs than this are counted, and not named.
const MOST_NAMED: usize = 4;

/// `records` is the number that the fit was of.
pub fn sentences(fit: &Fit, records: usize) -> Vec<String> {
    fit.findings.iter().filter_map(|finding| sentence(finding, &fit.model, records)).collect()
}

fn between(Route { input, output }: Route, model: &Model) -> String {
    format!("from {} to {}", model.input_names()[input], model.output_names()[output])
}

/// What follows the name of something on this path. A model with one path needs nothing.
pub fn on_path(route: Route, model: &Model) -> String {
    if model.inputs() * model.outputs() == 1 {
        String::new()
    } else {
        format!(" {}", between(route, model))
    }
}

/// `None` for a value that is listed with the estimates.
fn sentence(finding: &Finding, model: &Model, records: usize) -> Option<String> {
    let outputs = model.output_names();
    let named = |some: &[usize]| match some.len() {
        ..=MOST_NAMED => some.iter().map(|i| outputs[*i].as_str()).collect::<Vec<_>>().join(", "),
        count => format!("{count} outputs"),
    };
    Some(match finding {
        Finding::PathValue { .. } => return None,
        Finding::Verdict(why) => verdict(*why).into(),
        Finding::TwoApproaches { approaches: [first, second], is_mean } => {
            let chosen = if *is_mean { "The mean of both" } else { "The former" };
            format!("The outputs were fitted {} and {}. {chosen} was taken.", approach(first), approach(second))
        }
        &Finding::LongRegression { expected_percent, rival_percent, is_chosen, is_rival_chosen } => {
            let upshot = match (is_chosen, is_rival_chosen) {
                (_, false) => "It was taken instead. Some of its poles may be those of the disturbances.",
                (true, _) => "The mean of both was taken. Some of its poles may be those of the disturbances.",
                _ if expected_percent < rival_percent => "It was left out, since it is much worse for one output.",
                _ => "It was left out.",
            };
            let [expected, rival] = [expected_percent, rival_percent].map(|percent| significant(percent, 4));
            format!("A long regression of all the outputs (expected {expected}%) was held against the best of the other models (expected {rival}%). {upshot}")
        }
        Finding::Mean(members) => format!("The model is the mean of different fits, at most {members} for an output, that should simulate about equally well; `--set average=false` gives the best alone."),
        Finding::Hysteresis => "The plant has backlash or hysteresis. Gains and linear models are for a move that has taken up the play.".into(),
        Finding::Undetermined => "The data do not determine this model: on other inputs it may be far worse than here. Log a longer or richer test.".into(),
        Finding::Modes(count) => format!("The outputs were reduced to {count} Karhunen-Loève modes."),
        &Finding::Feedback { input, output, is_only_excitation } => {
            let upshot = if is_only_excitation {
                "Nothing else moves it, so these data show the controller and cannot show the plant. Do not use this model; log again while you move the set-point."
            } else {
                "The model is of the plant alone, in open loop, and is only as good as its noise model."
            };
            format!("There is feedback: {} follows {}. {upshot}", model.input_names()[input], outputs[output])
        }
        Finding::Unstable(doubling) => format!("The plant is unstable: without control a deviation doubles every {} samples. It was fitted by its one-step predictions, whose error stands in for that of a free run. Use `predict`, or simulate a short stretch with a window.", significant(*doubling, 3)),
        Finding::Integrator => "The plant has an integrator, so it has no steady state to start from. Simulate it with a window.".into(),
        Finding::SlowMode => "Its slowest mode does not die away within the record, and may be an integrator or a drift. Its steady gains are extrapolated.".into(),
        Finding::SlowLag(route) => format!("The slowest lag{} outlasts the record, so the data hardly determine it or the gain. Record for longer, or set integrator=true.", on_path(*route, model)),
        Finding::Drift(some) => format!("The inputs do not explain a drift of {}. It is in the noise model and not in the gains; simulate with a window to start from the level of the moment.", named(some)),
        Finding::ColouredNoise(some) => format!("The noise of {} is coloured, and has a model of its own.", named(some)),
        Finding::MostlyNoise(some) => format!("The inputs account for little of {}; the rest is noise. Check the columns, and whether an input is missing.", named(some)),
        Finding::UndeterminedGains(routes) => {
            let paths: Vec<String> = routes.iter().map(|route| between(*route, model)).collect();
            format!("The data do not determine the steady gain {}. Hold the input still for longer.", paths.join(", "))
        }
        Finding::ConstantOutput(output) => format!("The reading of {} never changes, so its model is a constant. Check the sensor, or leave it out.", outputs[*output]),
        Finding::UnseenCauses(count) => format!("{count} sample(s) at the start were not counted, since they lie within the dead time and follow from inputs that are not in the data."),
        Finding::LeftOut(masked) => left_out(masked, [model.input_names(), outputs], records),
        Finding::FreeStart => "The data did not seem to begin in a steady state, so the initial state was fitted too. If they did, a drift or a nonlinearity has misled the fit.".into(),
        Finding::IdleSettings(keys) => format!("This family has no curves, so `{}` had no effect.", keys.join("` and `")),
        Finding::OnlyFamily(name) => format!("Only a `{name}` model could be chosen. The other candidates were steps on the way."),
        Finding::NarxTooLarge => "A NARX model of this `size` and `order` would have too many terms, so none was tried.".into(),
        Finding::OrdersSearched => "The orders are the lowest that the noise does not rule out. From short or noisy stages they can be below the plant's, and P is then not the plant's either. The inner signals may also come in another order. The model's outputs do not depend on P.".into(),
        Finding::BandDropped => "Refining dropped the band, which belonged to the model before.".into(),
    })
}

fn verdict(why: Verdict) -> &'static str {
    match why {
        Verdict::Explains => {
            "This model explains the data: it is the likeliest, it leaves only white noise, and the data determine it."
        }
        Verdict::ExplainsAsLoop => {
            "The likeliest fit explains the data. But it is a loop, which can mimic much on its own record, so other fits were added."
        }
        Verdict::Likeliest => {
            "No model explains the data fully. This one is the likeliest, and no stable one comes near."
        }
        Verdict::LeastExpectedError => {
            "The likeliest model does not explain the data fully, so this is the one that should simulate best, as far as the data can tell."
        }
    }
}

fn approach(&Approach { is_joint, expected_percent, schwarz }: &Approach) -> String {
    let name = if is_joint { "all together" } else { "one by one" };
    format!("{name} (expected {}%, Schwarz {schwarz:.1})", significant(expected_percent, 4))
}

/// The first stretches, each by what `shown` gives for its ends, and then what `after` gives for
/// its record.
pub fn places(
    stretches: &[(usize, Range<usize>)],
    shown: impl Fn(usize, usize) -> String,
    after: impl Fn(usize) -> String,
) -> String {
    let stretch = |(record, samples): &(usize, Range<usize>)| {
        let end = if samples.len() > 1 {
            format!(" to {}", shown(*record, samples.end - 1))
        } else {
            String::new()
        };
        format!("{}{end}{}", shown(*record, samples.start), after(*record))
    };
    let mut places =
        stretches.iter().take(MOST_STRETCHES).map(stretch).collect::<Vec<_>>().join(", ");
    if stretches.len() > MOST_STRETCHES {
        places += &format!(" and {} more places", stretches.len() - MOST_STRETCHES);
    }
    places
}

/// `names` are those of the inputs and of the outputs.
pub fn left_out(masked: &Masked, names: [&[String]; 2], records: usize) -> String {
    let Masked { is_input, channel, fault, stretches, times } = masked;
    let of_record = |record: usize| {
        if records > 1 { format!(" of record {}", record + 1) } else { String::new() }
    };
    let times = times.as_ref().map_or(String::new(), |times| format!(" (time {times})"));
    let places = places(stretches, |_, sample| (sample + 1).to_string(), of_record) + &times;
    let why = match fault {
        Fault::Code => format!("outliers (a logger's codes), at sample {places}"),
        Fault::Excursion => format!("outliers (spikes or drop-outs), at sample {places}"),
        Fault::Frozen if *is_input => {
            format!("frozen, since nothing explains what the plant did, at sample {places}")
        }
        Fault::Frozen => format!("frozen, at sample {places}"),
        Fault::Held => "repeats, since each reading is held until the next".into(),
    };
    let count: usize = stretches.iter().map(|(_, samples)| samples.len()).sum();
    let name = &names[usize::from(!is_input)][*channel];
    format!("{count} value(s) of {name} were left out as {why}; `--set outliers=false` keeps them.")
}
