//! Which file uses an item of which, with re-exports followed to where the item is defined.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::scan::File;

/// A file goes by its module's path, such as `lsp::session`. The root's is empty.
#[derive(Default)]
pub struct Crate {
    files: BTreeMap<String, File>,
    /// The user, the definer and the item.
    imports: BTreeSet<(String, String, String)>,
    /// The user, and the full path of something in another crate.
    outside: BTreeSet<(String, String)>,
}

enum Target {
    Module(String),
    Item { module: String, name: String },
    Outside(String),
}

impl Crate {
    /// The library in `root`.
    pub fn read(root: &Path) -> Self {
        let (mut texts, mut folders) = (vec![], vec![(root.to_owned(), String::new())]);
        while let Some((folder, module)) = folders.pop() {
            for entry in folder.read_dir().expect("a folder") {
                let path = entry.expect("a readable folder").path();
                let stem = path.file_stem().and_then(|stem| stem.to_str()).expect("a name");
                if path.is_dir() {
                    let inner = child(&module, stem);
                    folders.push((path, inner));
                } else if path.extension().is_some_and(|it| it == "rs") && stem != "main" {
                    let is_parent = matches!(stem, "lib" | "mod");
                    let module = if is_parent { module.clone() } else { child(&module, stem) };
                    texts.push((module, std::fs::read_to_string(&path).expect("a readable file")));
                }
            }
        }
        Self::of(texts.iter().map(|(module, text)| (module.as_str(), text.as_str())))
    }

    pub fn of<'a>(texts: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let files = texts.into_iter().map(|(module, text)| (module.to_owned(), File::scan(text)));
        let scanned = Self { files: files.collect(), ..Self::default() };
        let (mut imports, mut outside) = (BTreeSet::new(), BTreeSet::new());
        for (user, file) in scanned.files.iter().filter(|(module, _)| !module.is_empty()) {
            let uses = file.uses.iter().filter(|it| !it.is_re_export).map(|it| &it.path);
            for path in uses.chain(&file.paths) {
                match scanned.resolve(user, path, 0) {
                    Target::Item { module, name } if module != *user => {
                        imports.insert((user.clone(), module, name));
                    }
                    Target::Outside(path) if path.contains("::") => {
                        outside.insert((user.clone(), path));
                    }
                    Target::Module(_) | Target::Item { .. } | Target::Outside(_) => {}
                }
            }
        }
        Self { imports, outside, ..scanned }
    }

    pub fn modules(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    pub fn wildcards(&self) -> impl Iterator<Item = (&str, &String)> {
        self.files
            .iter()
            .flat_map(|(name, file)| file.wildcards.iter().map(|it| (name.as_str(), it)))
    }

    /// The user, the definer and the item.
    pub fn imports(&self) -> impl Iterator<Item = (&str, &str, &str)> {
        self.imports.iter().map(|(from, to, item)| (from.as_str(), to.as_str(), item.as_str()))
    }

    /// Each module with each path that it names in another crate.
    pub fn outside_paths(&self) -> impl Iterator<Item = (&str, &str)> {
        self.outside.iter().map(|(module, path)| (module.as_str(), path.as_str()))
    }

    /// Each module with each method or macro that it calls.
    pub fn calls(&self) -> impl Iterator<Item = (&str, &str)> {
        let files = self.files.iter();
        files.flat_map(|(module, it)| it.calls.iter().map(|call| (module.as_str(), call.as_str())))
    }

    /// The largest groups in which each file leads to every other.
    pub fn cycles(&self) -> BTreeSet<BTreeSet<&str>> {
        let mut next = BTreeMap::<_, BTreeSet<_>>::new();
        for (from, to, _) in self.imports() {
            next.entry(from).or_default().insert(to);
        }
        let reach = |start| {
            let (mut reached, mut queue) = (BTreeSet::new(), vec![start]);
            while let Some(file) = queue.pop() {
                queue
                    .extend(next.get(file).into_iter().flatten().filter(|&&it| reached.insert(it)));
            }
            reached
        };
        let reached: BTreeMap<_, _> = self.modules().map(|it| (it, reach(it))).collect();
        let group =
            |file| reached[file].iter().copied().filter(|it| reached[it].contains(file)).collect();
        self.modules().map(group).filter(|group: &BTreeSet<_>| !group.is_empty()).collect()
    }

    fn resolve(&self, module: &str, path: &[String], depth: usize) -> Target {
        let mut target = Target::Module(module.to_owned());
        for (index, segment) in path.iter().enumerate() {
            target = match target {
                Target::Module(inner) => {
                    self.look_up(&inner, segment, depth).unwrap_or_else(|| {
                        match index {
                            0 => Target::Outside(segment.clone()),
                            // A macro declares it.
                            _ => Target::Item { module: inner, name: segment.clone() },
                        }
                    })
                }
                Target::Outside(outer) => Target::Outside(child(&outer, segment)),
                Target::Item { .. } => break,
            };
            // A function may have the name of the module that it is re-exported from.
            if index + 1 == path.len()
                && index > 0
                && let Target::Module(inner) = &target
                && let Some(item) = self.imported(parent(inner), segment, depth)
            {
                return item;
            }
        }
        target
    }

    fn look_up(&self, module: &str, name: &str, depth: usize) -> Option<Target> {
        let file = &self.files[module];
        match name {
            "crate" => return Some(Target::Module(String::new())),
            "self" => return Some(Target::Module(module.to_owned())),
            "super" => return Some(Target::Module(parent(module).to_owned())),
            _ if self.files.contains_key(&child(module, name)) => {
                return Some(Target::Module(child(module, name)));
            }
            _ if file.items.contains(name) => {
                return Some(Target::Item { module: module.to_owned(), name: name.to_owned() });
            }
            _ => {}
        }
        self.imported(module, name, depth).or_else(|| {
            let mut globs = file.uses.iter().filter(|it| it.name == "*" && depth < MOST_HOPS);
            globs.find_map(|glob| match self.resolve(module, &glob.path, MOST_HOPS) {
                Target::Module(source) => self.look_up(&source, name, depth + 1),
                Target::Item { .. } | Target::Outside(_) => None,
            })
        })
    }

    fn imported(&self, module: &str, name: &str, depth: usize) -> Option<Target> {
        let mut uses = self.files[module].uses.iter().filter(|_| depth <= MOST_HOPS);
        Some(self.resolve(module, &uses.find(|it| it.name == name)?.path, depth + 1))
    }
}

/// Globs may lead in a circle.
const MOST_HOPS: usize = 8;

fn child(module: &str, name: &str) -> String {
    if module.is_empty() { name.to_owned() } else { format!("{module}::{name}") }
}

fn parent(module: &str) -> &str {
    module.rsplit_once("::").map_or("", |(parent, _)| parent)
}
