//! The text of each run, made once. A run can have 100,000 cycles, and an editor asks for it with every
//! hover and whenever a status changes.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use crate::verify::explain::Run;

/// While a `Weak` lasts, no other run can have its address.
static TEXTS: Mutex<Vec<(Weak<Run>, Arc<str>)>> = Mutex::new(Vec::new());

pub(crate) fn text_of(run: &Arc<Run>) -> Arc<str> {
    let mut texts = TEXTS.lock().unwrap_or_else(PoisonError::into_inner);
    texts.retain(|(run, _)| run.strong_count() > 0);
    if let Some((_, text)) = texts.iter().find(|it| it.0.as_ptr() == Arc::as_ptr(run)) {
        return text.clone();
    }
    let text: Arc<str> = run.text().into();
    texts.push((Arc::downgrade(run), text.clone()));
    text
}
