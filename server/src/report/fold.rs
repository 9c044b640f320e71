//! Which cycles of a run are shown, so that a long one fits on a screen.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::trace::Cycle;

/// Fewer cycles than this are not worth a line in their place.
const FEWEST_FOLDED: usize = 3;

/// A longer pattern is not looked for.
const LONGEST_PERIOD: usize = 600;

/// A run of at least this many cycles loses its middle, if it is still too long once it is folded.
const LONG_RUN: usize = 100;

/// The lines that such a run keeps of its start, and of its end.
const HEAD_LINES: usize = 16;
const TAIL_LINES: usize = 24;

/// Cycles are counted from 0.
pub(super) enum Part {
    Shown(usize),
    /// They repeat the `period` cycles before them a whole number of times, but for the values.
    Repeated {
        cycles: Range<usize>,
        period: usize,
    },
    Omitted(Range<usize>),
}

impl Part {
    fn start(&self) -> usize {
        match self {
            Self::Shown(index) => *index,
            Self::Repeated { cycles, .. } | Self::Omitted(cycles) => cycles.start,
        }
    }
}

/// The `kept` cycles, in rising order, are always shown. `height` gives the number of lines of a part.
pub(super) fn fold(cycles: &[Cycle], kept: &[usize], height: impl Fn(&Part) -> usize) -> Vec<Part> {
    let mut kinds = FxHashMap::default();
    let kinds = cycles.iter().enumerate().map(|(index, Cycle { inputs, steps, .. })| {
        let inputs: Vec<&str> = inputs.iter().map(|it| it.value.as_str()).collect();
        let steps: Vec<&str> = steps.iter().map(|it| it.description.as_str()).collect();
        let next = kinds.len();
        *kinds.entry((inputs, steps, kept.contains(&index).then_some(index))).or_insert(next)
    });
    let mut parts = vec![];
    fold_repeats(&kinds.collect::<Vec<_>>(), 0, &mut parts);

    let fitting = |parts: &mut dyn Iterator<Item = &Part>, most: usize| {
        let mut lines = 0;
        let fits = |part: &&Part| {
            lines += height(part);
            lines <= most
        };
        parts.take_while(fits).count().max(1)
    };
    let head = fitting(&mut parts.iter(), HEAD_LINES);
    let tail = parts.len() - fitting(&mut parts.iter().rev(), TAIL_LINES);
    let tail = (tail..parts.len()).find(|&at| matches!(parts[at], Part::Shown(_))).unwrap_or(tail);
    if cycles.len() >= LONG_RUN
        && head + FEWEST_FOLDED <= tail
        && fitting(&mut parts[head..tail].iter(), HEAD_LINES + TAIL_LINES) < tail - head
    {
        let (mut start, end, mut middle) = (parts[head].start(), parts[tail].start(), vec![]);
        for &index in kept.iter().filter(|it| (parts[head].start()..end).contains(*it)) {
            middle.extend((start < index).then_some(Part::Omitted(start..index)));
            middle.push(Part::Shown(index));
            start = index + 1;
        }
        middle.extend((start < end).then_some(Part::Omitted(start..end)));
        parts.splice(head..tail, middle);
    }
    parts
}

/// Folds the cycles from `start` on. Equal `kinds` stand for equal inputs and steps. A repetition is
/// followed by one more of its cycles, which shows where the values have got to.
fn fold_repeats(kinds: &[usize], mut start: usize, parts: &mut Vec<Part>) {
    while start < kinds.len() {
        let rest = &kinds[start..];
        let hidden = |period: usize| {
            let alike = rest.iter().zip(&rest[period..]).take_while(|(a, b)| a == b).count();
            let hidden = alike.saturating_sub(1) / period * period;
            (hidden >= FEWEST_FOLDED.max(2 * period)).then_some((period, hidden))
        };
        let mut best: Option<(usize, usize)> = None;
        for period in 1..=LONGEST_PERIOD.min(rest.len() / 3) {
            // Within a repetition, a multiple of its period hides no more, and is as dear to measure.
            if !best.is_some_and(|(short, most)| period <= most && period.is_multiple_of(short)) {
                best = hidden(period).filter(|it| best.is_none_or(|best| best.1 < it.1)).or(best);
            }
        }
        match best {
            Some((period, hidden)) => {
                fold_repeats(&kinds[..start + period], start, parts);
                start += period + hidden;
                parts.push(Part::Repeated { cycles: start - hidden..start, period });
            }
            None => {
                parts.push(Part::Shown(start));
                start += 1;
            }
        }
    }
}
