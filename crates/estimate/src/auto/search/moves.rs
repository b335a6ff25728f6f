//! The moves that are open to a search, each with its price.

use blockid_core::numeric::math;

use super::state::{Lineage, NEARLY, Origin, Ranking, Search, Source};
use crate::structures::outline::Kind;
use crate::structures::{Context, Family, STRUCTURES};

/// The leaders, by the likelihood and by the expected error, that are still improved once the
/// budget is spent.
const FRONT: [usize; 2] = [1, 3];
/// A lineage whose error is this much above the best, as a logarithm, pays twice for its work.
const BEHIND: f64 = 0.1;
/// Likelihoods lie close together on that scale, so each place in the ranking also adds this to the
/// price.
const PLACE: f64 = 0.5;
/// One that is this far behind is given up.
pub const HOPELESS: f64 = 1.0;
/// Among approximations, a move that failed is made again only once the lineage's error has changed
/// by this share.
const CHANGED: f64 = 0.03;
/// Once linear models have failed to explain the data, the likelihood is unlikely to decide, and
/// pays this much more.
const UNEXPLAINED: f64 = 6.0;

pub struct Move {
    pub from: usize,
    pub ranking: Ranking,
    pub structure: usize,
    pub which: usize,
    pub source: Source,
    pub(super) account: (Lineage, Ranking, usize, usize),
    pub price: f64,
    /// What its work is taken to grow with.
    pub size: f64,
    pub drops_noise: bool,
    /// Whether it improves one of the first few in its ranking.
    pub is_in_front: bool,
    /// Whether its ranking is likely to decide.
    pub is_promising: bool,
}

impl Search<'_> {
    /// All that have not been made from the present leaders.
    pub(super) fn moves(
        &self,
        context: &Context,
        budget: f64,
        branches: bool,
        is_open: &dyn Fn(Family) -> bool,
    ) -> Vec<Move> {
        let (mut moves, request) = (Vec::new(), context.request);
        let is_allowed = |family: Family| request.passes_through(family) && is_open(family);
        let likeliest =
            self.ranked(Ranking::Likelihood).first().map(|best| &self.candidates[*best]);
        let is_linear_only = !is_open(Family::Hammerstein);
        let is_promising = context.is_explained
            || likeliest.is_none_or(|best| {
                is_linear_only && (best.score.is_uncorrelated || !best.solution.has_noise_model())
            });
        // Once the data are explained the likelihood decides. But a noise model can explain away a
        // nonlinearity, so new structures are still tried as free runs.
        for ranking in [Ranking::Likelihood, Ranking::ExpectedError]
            .into_iter()
            .take(2 - usize::from(context.is_settled))
        {
            let ranked = self.ranked(ranking);
            let linear = ranked.iter().position(|leader| self.is_linear(&self.candidates[*leader]));
            // Other structures begin from plain filters, unless another linear model is clearly
            // better.
            let is_plain = |leader: &usize| {
                let (own, best) =
                    (&self.candidates[*leader], &self.candidates[ranked[linear.unwrap_or(0)]]);
                self.lineage(own) == (Origin::Fitted, vec![Kind::Filters])
                    && own.score.is_plausible
                    && self.level(own, ranking) < self.level(best, ranking) + math::ln(NEARLY)
            };
            let base = ranked.iter().position(is_plain).or(linear);
            for (place, from) in ranked.iter().copied().enumerate() {
                let (parent, lineage) =
                    (&self.candidates[from], self.lineage(&self.candidates[from]));
                let family = parent.family();
                let gap = (self.level(parent, ranking)
                    - self.level(&self.candidates[ranked[0]], ranking))
                .max(0.0);
                // A nonlinear lineage goes on only if it has beaten the linear models.
                let is_ahead =
                    family == Family::Linear || linear.is_none_or(|linear| place < linear);
                let is_named = request.family == family && family != Family::Linear;
                let is_moot = ranking == Ranking::ExpectedError && context.is_explained;
                let is_first_named = is_named
                    && ranked.iter().find(|at| self.candidates[**at].family() == family)
                        == Some(&from);
                let is_hopeful =
                    (is_first_named || (gap < HOPELESS && (is_ahead || is_named))) && !is_moot;
                for (structure, rules) in STRUCTURES
                    .iter()
                    .enumerate()
                    .filter(|_| lineage.0 != Origin::Regression && is_allowed(family))
                {
                    let families = rules.families();
                    let is_entry =
                        rules.starts_afresh() || (family == Family::Linear && !families.is_empty());
                    let is_possible = match is_entry {
                        true => {
                            branches
                                && base == Some(place)
                                && !(is_moot && families == [Family::Linear])
                        }
                        false => is_hopeful || !request.wants(family) && !families.is_empty(),
                    };
                    if !is_possible
                        || !(families.is_empty()
                            || branches && families.iter().any(|family| is_allowed(*family)))
                    {
                        continue;
                    }
                    // Without a noise model a fit is quicker, and aims at the free run.
                    let drops_noise = is_entry && ranking == Ranking::ExpectedError;
                    let source = match rules.starts_afresh() {
                        true => Source::Data {
                            is_coloured: parent.solution.has_noise_model() && !drops_noise,
                        },
                        false => Source::Candidate(from),
                    };
                    for which in (0..rules.moves(context, &parent.solution))
                        .filter(|which| !self.made.contains(&(source, structure, *which)))
                    {
                        let account = match rules.starts_afresh() {
                            true => ((Origin::Regression, Vec::new()), ranking, structure, 0),
                            false => (lineage.clone(), ranking, structure, which),
                        };
                        let has_failed_lately = self.failures.get(&account).is_some_and(|then| {
                            (then - self.level(parent, ranking)).abs() < CHANGED
                        });
                        if has_failed_lately && !(ranking == Ranking::Likelihood && is_promising) {
                            continue;
                        }
                        let used = self.accounts.get(&account).copied();
                        let behind = match self.reached.get(&(structure, ranking)) {
                            Some(level) if rules.starts_afresh() => (level
                                - self.level(&self.candidates[ranked[0]], ranking))
                            .clamp(0.0, HOPELESS),
                            _ if is_named
                                || rules.starts_afresh()
                                || (is_entry && used.is_none()) =>
                            {
                                0.0
                            }
                            _ => gap.min(HOPELESS),
                        };
                        let rate = (1.0 + behind / BEHIND)
                            * if ranking == Ranking::Likelihood && !is_promising {
                                UNEXPLAINED
                            } else {
                                1.0
                            };
                        let size = if rules.starts_afresh() { 1.0 } else { parent.unknowns as f64 };
                        let work = self
                            .costs
                            .get(&structure)
                            .map_or(budget / 200.0, |(sizes, work)| size * work / sizes);
                        // A fresh start is dear by its nature, and can reach what no small move
                        // can.
                        let share = match rules.starts_afresh() {
                            true => 0.25,
                            // One more block on the best linear model is the cheapest way into a
                            // family.
                            false if is_entry && used.is_none() => 0.1,
                            false if !families.is_empty() && used.is_none() => 0.25,
                            false => 1.0 + PLACE * place as f64,
                        };
                        let price = (used.unwrap_or(0.0) + work) * share * rate;
                        moves.push(Move {
                            from,
                            ranking,
                            structure,
                            which,
                            source,
                            account,
                            price,
                            size,
                            drops_noise,
                            is_in_front: !is_entry && place < FRONT[ranking as usize],
                            is_promising: is_promising || ranking == Ranking::ExpectedError,
                        });
                    }
                }
            }
        }
        moves
    }
}
