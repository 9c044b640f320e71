//! Choosing among some literals a few that no sampled state satisfies together.

use std::ops::ControlFlow;

use super::batch::{Batch, Pattern};
use super::cost::{self, Ties};
use super::feature::{Cases, Cube, Literal, Role, Shape};
use super::hitting::{Picks, cheapest, members};
use crate::model::{ClassId, FieldKind, Model};

/// How many ways to match a cube in one batch are compared for the closest.
const MATCHES_COMPARED: usize = 6;

/// What a cube over some variables may be made of, the cheapest first.
pub struct Menu {
    pub classes: Vec<ClassId>,
    pub options: Vec<Literal>,
    pub costs: Vec<u32>,
}

impl Menu {
    /// The cheapest cube that has no sampled state, if it costs less than `bound`.
    pub fn cheapest(&self, samples: &mut [Batch], mut bound: u32, fuel: usize) -> Option<Cube> {
        let Self { classes, options, costs } = self;
        let (overhead, mut best) = (cost::OBJECT * classes.len() as u32, None);
        let all_ties = Ties::new(classes.len(), options.iter()).links;
        let tied: Picks = all_ties.iter().fold(0, |all, it| all | 1 << it);
        // With the links between the instances taken for granted, and then without.
        for given in [tied, 0].into_iter().take(if tied == 0 { 1 } else { 2 }) {
            let extra =
                if given == tied { members(tied).map(|it| costs[it]).sum() } else { cost::LOOSE };
            let Some(left) = bound.checked_sub(overhead + extra) else { continue };
            let missed = |picks| difference(samples, classes, options, picks | given);
            let Some(picks) = cheapest(costs, left, fuel, missed) else { continue };
            let mut picks = picks | given;
            let rank =
                |picks| Ties::new(classes.len(), members(picks).map(|it| &options[it])).links.len();
            for fewer in members(given).map(|it| !(1 << it)) {
                if rank(picks & fewer) == rank(picks)
                    && difference(samples, classes, options, picks & fewer).is_none()
                {
                    picks &= fewer;
                }
            }
            let literals: Vec<Literal> = members(picks).map(|it| options[it].clone()).collect();
            let is_idle = |var: &u8| literals.iter().all(|it| !it.args().contains(var));
            let loose =
                all_ties.len() - rank(picks) + 2 * (0..classes.len() as u8).filter(is_idle).count();
            let cost = overhead
                + members(picks).map(|it| costs[it]).sum::<u32>()
                + cost::LOOSE * loose as u32;
            if cost < bound {
                (bound, best) = (cost, Some(Cube { classes: classes.clone(), literals, cost }));
            }
        }
        best
    }
}

/// Looks for sampled instances that satisfy the picked options, and gives the options that they do
/// not satisfy: as few as it can, since a cube must have one of them.
fn difference(
    samples: &mut [Batch],
    classes: &[ClassId],
    options: &[Literal],
    picks: Picks,
) -> Option<Picks> {
    let pattern = Pattern::new(classes, members(picks).map(|it| &options[it]));
    let (mut closest, mut compared): (Option<Picks>, usize) = (None, 0);
    let mut compare = |batch: &mut Batch, slots: &[u8], mut lanes| {
        let mut differing: Picks = 0;
        for (index, option) in options.iter().enumerate() {
            match lanes & batch.holding(option, slots) {
                0 => differing |= 1 << index,
                fewer => lanes = fewer,
            }
        }
        if closest.is_none_or(|it| differing.count_ones() < it.count_ones()) {
            closest = Some(differing);
        }
        compared += 1;
        if compared < MATCHES_COMPARED { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let found = samples.iter_mut().position(|batch| {
        let mut any = false;
        let _ = batch.matches(&pattern, &mut |batch, slots, lanes| {
            any = true;
            compare(batch, slots, lanes)
        });
        any
    })?;
    // A batch that has refuted one cube is likely to refute the next.
    samples[..=found].rotate_right(1);
    closest
}

/// Lets each literal take in as many more cases as the samples allow.
pub fn widen(model: &Model, cube: &mut Cube, samples: &mut [Batch]) {
    let has_run = cube.literals.iter().any(|it| {
        it.is_affirmed() && matches!(it.feature.role, Role::Field(field) if model.fields[field].kind == FieldKind::Executed)
    });
    for index in 0..cube.literals.len() {
        let Literal { feature, cases, .. } = cube.literals[index].clone();
        let mut admit = |case: usize| {
            let had = std::mem::replace(&mut cube.literals[index].cases, 1 << case);
            let pattern = Pattern::of(cube);
            let unseen = had | 1 << case != feature.shape.all()
                && !samples.iter_mut().any(|batch| batch.shows(&pattern));
            cube.literals[index].cases = had | Cases::from(unseen) << case;
            unseen
        };
        let width = feature.shape.width();
        // A number keeps to one stretch, since a gap in the samples is mostly chance.
        if matches!(feature.shape, Shape::Order(..)) && width > 3 {
            (0..cases.trailing_zeros() as usize).rev().all(&mut admit);
            (cases.ilog2() as usize + 1..width).all(&mut admit);
        } else {
            let void =
                (has_run && feature.role == Role::Phase).then(|| model.scheduler.last.index());
            for case in (0..width).filter(|&case| cases >> case & 1 == 0 && Some(case) != void) {
                admit(case);
            }
            // Nothing runs in the final phase, so that case is taken in only if it shortens the text.
            let had = cube.literals[index].cases;
            let wider = void.map(|case| had | 1 << case).filter(|&it| it != feature.shape.all());
            let shorter = wider.filter(|&it| feature.shape.length(it) < feature.shape.length(had));
            cube.literals[index].cases = shorter.unwrap_or(had);
        }
    }
}
