//! Guesses which word a misspelt one was meant to be.

/// The candidate nearest to `word`, if it is near enough to be a slip. The first wins a tie.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = word.chars().count();
    // One slip in three letters, but never so many that nothing of the word is left.
    let allowed = (length / 3).clamp(1, 3).min(length.saturating_sub(1));
    let lowercase = word.to_lowercase();
    let near = candidates.into_iter().filter(|candidate| {
        *candidate != word && length <= 100 && candidate.chars().count().abs_diff(length) <= allowed
    });
    near.map(|candidate| (strsim::osa_distance(&lowercase, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}
