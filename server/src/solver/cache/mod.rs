//! Answers already known, in memory and on disk. A key is the content of a question with the
//! prover's version and options, never a position, so an answer cannot go stale.

mod disk;
mod key;

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;

use disk::Disk;
pub use key::Key;

/// Memory holds two generations of at most this many bytes each.
const GENERATION_BYTES: usize = 16 << 20;

/// What a map entry costs besides its text.
const ENTRY_BYTES: usize = 96;

#[derive(Default)]
struct Memory {
    young: FxHashMap<Key, Arc<str>>,
    old: FxHashMap<Key, Arc<str>>,
    young_bytes: usize,
}

impl Memory {
    fn get(&mut self, key: &Key) -> Option<Arc<str>> {
        if let Some(text) = self.old.remove(key) {
            self.put(*key, text);
        }
        self.young.get(key).cloned()
    }

    fn put(&mut self, key: Key, text: Arc<str>) {
        if self.young_bytes > GENERATION_BYTES {
            self.old = std::mem::take(&mut self.young);
            self.young_bytes = 0;
        }
        self.young_bytes += ENTRY_BYTES + text.len();
        self.young.insert(key, text);
    }
}

/// Trouble with the folder is no error here: the question is simply asked again.
pub struct Cache {
    memory: Mutex<Memory>,
    disk: Option<Disk>,
}

impl Cache {
    /// With no folder, answers last as long as the process.
    pub fn new(folder: Option<&Path>) -> Self {
        Self { memory: Mutex::default(), disk: folder.map(Disk::new) }
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Why some answers will not outlast the process, if that is so.
    pub(crate) fn failure(&self) -> Option<&str> {
        match &self.disk {
            Some(disk) => disk.failure.get().map(String::as_str),
            None => Some("it has no folder"),
        }
    }

    pub fn get<T: DeserializeOwned>(&self, key: &Key) -> Option<T> {
        let remembered = self.memory().get(key);
        let text = remembered.or_else(|| {
            let text: Arc<str> = self.disk.as_ref()?.read(key)?.into();
            self.memory().put(*key, text.clone());
            Some(text)
        })?;
        serde_json::from_str(&text).ok()
    }

    /// Returns the answer that is kept, which is an earlier one if someone else came first. Later
    /// questions are built from earlier answers, so all who share the cache must use the same ones.
    pub fn put<T: Serialize + DeserializeOwned>(&self, key: &Key, answer: T) -> T {
        let Ok(text) = serde_json::to_string(&answer) else { return answer };
        let earlier = self.disk.as_ref().and_then(|disk| disk.write(key, &text));
        let mut memory = self.memory();
        let earlier = earlier.map(Arc::from).or_else(|| memory.get(key));
        match earlier.and_then(|text| Some((serde_json::from_str(&text).ok()?, text))) {
            Some((answer, text)) => {
                memory.put(*key, text);
                answer
            }
            None => {
                memory.put(*key, text.into());
                answer
            }
        }
    }

    /// Keeps a value in place of any earlier one. That suits only a suggestion, which is checked before
    /// it is used.
    pub(crate) fn replace<T: Serialize>(&self, key: &Key, value: &T) {
        let Ok(text) = serde_json::to_string(value) else { return };
        if let Some(disk) = &self.disk {
            disk.remove(key);
            disk.write(key, &text);
        }
        let mut memory = self.memory();
        memory.old.remove(key);
        memory.put(*key, text.into());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_of_a_key_do_not_run_together() {
        assert_ne!(Key::new(&["ab", "c"]), Key::new(&["a", "bc"]));
    }

    #[test]
    fn the_first_answer_wins_across_processes() {
        let folder = tempfile::tempdir().unwrap();
        let (one, two) = (Cache::new(Some(folder.path())), Cache::new(Some(folder.path())));
        let key = Key::new(&["question"]);
        assert_eq!(one.put(&key, 1), 1);
        assert_eq!(two.put(&key, 2), 1);
        assert_eq!(Cache::new(Some(folder.path())).get::<u32>(&key), Some(1));
    }

    #[test]
    fn memory_is_bounded_and_keeps_what_is_used() {
        let cache = Cache::new(None);
        let key = |n: usize| Key::new(&[&n.to_string()]);
        let large = "x".repeat(GENERATION_BYTES / 4);
        cache.put(&key(0), 0);
        for n in 1..=12 {
            cache.memory().put(key(n), large.as_str().into());
            assert_eq!(cache.get::<u32>(&key(0)), Some(0));
        }
        assert!(cache.memory().get(&key(1)).is_none());
    }
}
