//! From all the lemmas that the search has guessed to the few that are worth keeping.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::budget::Stop;
use super::checker::Outcome;
use super::cost::PLAUSIBLE;
use super::lemma::{LemmaId, Standing};
use super::search::{LemmaSearch, Progress};
use crate::core::reachable;

/// How many lemmas are offered when no goal is proved, besides those that they rest on.
const MOST_SALVAGED: usize = 8;

/// Lemmas that prove each other within the bounds, each with its premises.
type Proofs = BTreeMap<LemmaId, Vec<LemmaId>>;

fn support(proofs: &Proofs, roots: &[LemmaId]) -> Proofs {
    let needed =
        reachable(roots.iter().copied(), |id| proofs.get(id).into_iter().flatten().copied());
    needed.into_iter().filter_map(|id| Some((id, proofs.get(&id)?.clone()))).collect()
}

impl LemmaSearch<'_> {
    /// Lemmas that prove some goals which are proved already, and
    /// of which none can be left out, unless the time runs out first.
    pub async fn prune(&mut self, goals: &[LemmaId]) -> Result<BTreeSet<LemmaId>, Stop> {
        let mut proofs = self.proofs(self.lemmas.support(goals.iter().copied()));
        let cost = |id: &LemmaId| {
            let lemma = &self.lemmas.all[*id];
            lemma.cube().filter(|_| lemma.standing != Standing::Known).map(|cube| cube.cost)
        };
        let mut order: Vec<LemmaId> =
            proofs.keys().copied().filter(|it| cost(it).is_some()).collect();
        order.sort_by_key(|id| Reverse(cost(id)));
        for id in order {
            (self.progress)(Progress::Pruning { candidates: proofs.len() });
            let mut fewer = proofs.clone();
            if fewer.remove(&id).is_some() {
                match self.mend(&mut fewer, goals).await {
                    Ok(true) => proofs = support(&fewer, goals),
                    Ok(false) => {}
                    Err(Stop::OutOfTime) => break,
                    Err(fault) => return Err(fault),
                }
            }
        }
        Ok(self.adopt(proofs))
    }

    /// The simplest of the lemmas that hold, although they prove no goal.
    pub async fn salvage(&mut self) -> Result<BTreeSet<LemmaId>, Stop> {
        self.set_growth(1);
        let mut proofs = self.proofs(self.lemmas.standing());
        self.mend(&mut proofs, &[]).await?;
        let cost = |id: &LemmaId| self.lemmas.all[*id].cube().map(|cube| cube.cost);
        let mut best: Vec<LemmaId> =
            proofs.keys().copied().filter(|it| cost(it).is_some()).collect();
        best.retain(|it| cost(it) <= Some(PLAUSIBLE));
        best.sort_by_key(cost);
        best.truncate(MOST_SALVAGED);
        Ok(self.adopt(support(&proofs, &best)))
    }

    /// Notes the premises of some lemmas, and gives the lemmas.
    fn adopt(&mut self, proofs: Proofs) -> BTreeSet<LemmaId> {
        let ids = proofs.keys().copied().collect();
        for (id, premises) in proofs {
            let lemma = &mut self.lemmas.all[id];
            lemma.premises = Some(premises).filter(|_| lemma.standing != Standing::Known);
        }
        ids
    }

    /// A lemma with no proof yet rests on one that is not there.
    fn proofs(&self, ids: BTreeSet<LemmaId>) -> Proofs {
        let premises = |id: LemmaId| match &self.lemmas.all[id] {
            lemma if lemma.standing == Standing::Known => vec![],
            lemma => lemma.premises.clone().unwrap_or_else(|| vec![self.lemmas.all.next_idx()]),
        };
        ids.into_iter().map(|id| (id, premises(id))).collect()
    }

    /// Proves anew whatever rests on a missing lemma, and removes what then fails. Gives up as soon
    /// as that is one of the goals.
    async fn mend(&mut self, proofs: &mut Proofs, goals: &[LemmaId]) -> Result<bool, Stop> {
        // What the model has anyway costs nothing, needed so far or not.
        let known = self.lemmas.all.iter_enumerated().filter(|it| it.1.standing == Standing::Known);
        proofs.extend(known.map(|(id, _)| (id, vec![])));
        loop {
            let stale = proofs.iter().find(|it| it.1.iter().any(|it| !proofs.contains_key(it)));
            let Some((&id, _)) = stale else { return Ok(true) };
            match self.check(id, &proofs.keys().copied().collect(), false).await? {
                Outcome::Preserved(premises) => drop(proofs.insert(id, premises)),
                _ if goals.contains(&id) => return Ok(false),
                _ => drop(proofs.remove(&id)),
            }
        }
    }
}
