//! The cheapest set that has a member of each of some sets, which come to light only one by one.

/// A set of at most 128 options.
pub type Picks = u128;

pub fn members(mut picks: Picks) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (picks != 0).then(|| picks.trailing_zeros() as usize)?;
        picks &= picks - 1;
        Some(first)
    })
}

/// The cheapest picks that cost less than `bound`. `missed` gives a set that some
/// picks have no member of, if there is one. `costs` must be rising. Each node of the search takes
/// one of `fuel`; without fuel, the result is the best so far.
pub fn cheapest(
    costs: &[u32],
    bound: u32,
    fuel: usize,
    missed: impl FnMut(Picks) -> Option<Picks>,
) -> Option<Picks> {
    let mut search = BranchAndBound { costs, bound, fuel, missed, sets: vec![], best: None };
    search.branch(0, 0, 0);
    search.best
}

struct BranchAndBound<'a, F> {
    costs: &'a [u32],
    bound: u32,
    fuel: usize,
    missed: F,
    sets: Vec<Picks>,
    best: Option<Picks>,
}

impl<F: FnMut(Picks) -> Option<Picks>> BranchAndBound<'_, F> {
    fn branch(&mut self, picks: Picks, mut banned: Picks, cost: u32) {
        if self.fuel == 0 {
            return;
        }
        self.fuel -= 1;
        // Sets that share no option each need a pick of their own.
        let (mut smallest, mut covered, mut least): (Option<Picks>, Picks, u32) = (None, 0, cost);
        for set in self.sets.iter().filter(|&set| set & picks == 0).map(|set| set & !banned) {
            if set == 0 {
                return;
            }
            if set & covered == 0 {
                covered |= set;
                least += self.costs[set.trailing_zeros() as usize];
            }
            if smallest.is_none_or(|it| set.count_ones() < it.count_ones()) {
                smallest = Some(set);
            }
        }
        if least >= self.bound {
            return;
        }
        let found = smallest.or_else(|| {
            let set = (self.missed)(picks)?;
            let place = self.sets.partition_point(|it| it.count_ones() <= set.count_ones());
            self.sets.insert(place, set);
            Some(set & !banned)
        });
        let Some(set) = found else {
            (self.best, self.bound) = (Some(picks), cost);
            return;
        };
        for option in members(set) {
            if cost + self.costs[option] >= self.bound {
                break;
            }
            self.branch(picks | 1 << option, banned, cost + self.costs[option]);
            banned |= 1 << option;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_trying_every_subset() {
        let mut rng = fastrand::Rng::with_seed(7);
        for _ in 0..300 {
            let mut costs: Vec<u32> = (0..8).map(|_| rng.u32(1..20)).collect();
            costs.sort_unstable();
            let sets: Vec<Picks> = (0..6).map(|_| Picks::from(rng.u8(..) & rng.u8(..))).collect();
            let missed = |picks: Picks| sets.iter().copied().find(|set| set & picks == 0);
            let price = |picks| members(picks).map(|it| costs[it]).sum::<u32>();
            let best = (0..256).filter(|&it| missed(it).is_none()).map(price).min();
            let found = cheapest(&costs, 40, 100_000, missed);
            assert_eq!(found.map(price), best.filter(|&it| it < 40));
            assert!(found.is_none_or(|picks| missed(picks).is_none()));
        }
    }
}
