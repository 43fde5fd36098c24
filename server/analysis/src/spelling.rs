//! Guesses what a misspelt name was meant to be.

use std::borrow::Cow;

/// The candidate that `written` is most likely a slip for.
pub(crate) fn closest<'a>(
    written: &str,
    candidates: impl Iterator<Item = Cow<'a, str>>,
) -> Option<Cow<'a, str>> {
    let length = written.chars().count();
    let lowercase = written.to_lowercase();
    let tolerated = (length / 2).clamp(1, 3);
    let near =
        candidates.filter(|it| length < 100 && it.chars().count().abs_diff(length) <= tolerated);
    let scored = near.map(|it| (strsim::osa_distance(&lowercase, &it.to_lowercase()), it));
    scored
        .filter(|(distance, _)| *distance <= tolerated)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, it)| it)
}
