//! A client in a project folder of its own, and short ways to ask it things.

use std::ops::{Deref, DerefMut};
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::client::{Client, initialization, uri};
use crate::support::{Scratch, read, repo};

pub const HALT: &str = "  transition halt = (Idle, true, Moving, { steer(Halt); }, Act)\n";

pub const SCHEDULER: &str = "scheduler {
  phases Run, End
  initial Run
  final End
  transition round = (Run, forall x in All : !x.executed, Run)
  transition finish = (Run, forall x in All : x.executed, End)
}
";

pub const LAMP: &str = "enum Mode { Off, On }
class Lamp {
  var location : Mode
  var count : Int = 0
  transition light = (Off, true, On, { count := count + 1; }, Run)
}
";

pub const COUNTED: &str = "invariant counted : forall l in All_Lamp : l.count >= 0\n";

/// A small model with one claim, which holds.
pub fn lamp() -> String {
    [LAMP, SCHEDULER, COUNTED].concat()
}

pub fn robot() -> String {
    read(repo("examples/robot.sra"))
}

/// Constants, ranges, links, the past and deadlines.
pub const TANKS: &str = include_str!("tanks.sra");

pub fn z3_only() -> Value {
    json!({ "provers": "z3" })
}

pub fn no_provers() -> Value {
    json!({ "provers": "none" })
}

pub struct Editor {
    pub client: Client,
    pub project: Scratch,
}

impl Editor {
    pub fn new(files: &[(&str, &str)], settings: Value) -> Self {
        Self::start(Scratch::with(files), settings, |_| {})
    }

    /// `adjust` may change the parameters of `initialize`.
    pub fn start(project: Scratch, settings: Value, adjust: impl FnOnce(&mut Value)) -> Self {
        let mut initialization = initialization(project.dir(), settings);
        adjust(&mut initialization);
        Self { client: Client::start(project.command(), initialization), project }
    }

    /// With `text` saved as `model.sra` and open. Gives its URI too.
    pub fn editing(text: &str, settings: Value) -> (Self, String) {
        let mut editor = Self::new(&[("model.sra", text)], settings);
        let uri = editor.visit("model.sra");
        (editor, uri)
    }

    pub fn uri(&self, name: &str) -> String {
        uri(self.project.path(name))
    }

    /// Opens a file of the project.
    pub fn visit(&mut self, name: &str) -> String {
        let (uri, text) = (self.uri(name), self.project.read(name));
        self.open(&uri, &text);
        uri
    }

    #[track_caller]
    pub fn ask_at(&mut self, method: &str, uri: &str, pattern: &str) -> Value {
        let params = self.at(uri, pattern);
        self.request(&format!("textDocument/{method}"), params)
    }

    #[track_caller]
    pub fn ask_about(&mut self, method: &str, uri: &str) -> Vec<Value> {
        let params = json!({ "textDocument": { "uri": uri }, "options": { "tabSize": 2, "insertSpaces": true } });
        list(&self.request(&format!("textDocument/{method}"), params))
    }

    #[track_caller]
    pub fn hover(&mut self, uri: &str, pattern: &str) -> String {
        let hover = self.ask_at("hover", uri, pattern);
        assert_eq!(hover["contents"]["kind"], "markdown", "at {pattern:?}: {hover}");
        text(&hover["contents"]["value"]).to_owned()
    }

    #[track_caller]
    pub fn actions(&mut self, uri: &str, pattern: &str) -> Vec<Value> {
        let position = &self.at(uri, pattern)["position"];
        let range = json!({ "start": position, "end": position });
        let params = json!({ "textDocument": { "uri": uri }, "range": range, "context": { "diagnostics": [] } });
        list(&self.request("textDocument/codeAction", params))
    }

    /// Takes the code action whose title starts so, and gives the result of its command.
    #[track_caller]
    pub fn act(&mut self, uri: &str, pattern: &str, title: &str) -> Value {
        let actions = self.actions(uri, pattern);
        let Some(action) = actions.iter().find(|action| text(&action["title"]).starts_with(title))
        else {
            panic!("no action {title:?} at {pattern:?}, only {:?}", texts(&actions, "title"));
        };
        self.apply(&action["edit"]);
        match action.get("command") {
            Some(Value::String(_)) => self.request("workspace/executeCommand", action.clone()),
            Some(command) => self.request("workspace/executeCommand", command.clone()),
            None => Value::Null,
        }
    }

    #[track_caller]
    pub fn execute(&mut self, command: &str, argument: Value) -> Result<Value, Value> {
        self.try_request(
            "workspace/executeCommand",
            json!({ "command": command, "arguments": [argument] }),
        )
    }

    pub fn configure(&mut self, settings: Value) {
        self.notify("workspace/didChangeConfiguration", json!({ "settings": { "sra": settings } }));
    }

    /// Returns once the server has handled all that was sent, and has published what follows.
    pub fn sync(&mut self) {
        for _ in 0..3 {
            self.request("workspace/symbol", json!({ "query": "nothing has this name" }));
        }
    }

    #[track_caller]
    pub fn errors(&mut self, uri: &str) -> Vec<Value> {
        errors(&self.diagnostics(uri))
    }

    /// The text of each item's range.
    pub fn underlined(&self, uri: &str, items: &[Value]) -> Vec<&str> {
        items.iter().map(|item| self.slice(uri, &item["range"])).collect()
    }

    #[track_caller]
    pub fn finish(self) {
        self.client.finish();
    }
}

impl Deref for Editor {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl DerefMut for Editor {
    fn deref_mut(&mut self) -> &mut Client {
        &mut self.client
    }
}

#[track_caller]
pub fn list(value: &Value) -> Vec<Value> {
    value.as_array().unwrap_or_else(|| panic!("not a list: {value}")).clone()
}

#[track_caller]
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("not a string: {value}"))
}

pub fn texts(items: &[Value], key: &str) -> Vec<String> {
    items.iter().map(|item| text(&item[key]).to_owned()).collect()
}

pub fn errors(diagnostics: &[Value]) -> Vec<Value> {
    diagnostics.iter().filter(|diagnostic| diagnostic["severity"] == 1).cloned().collect()
}

/// How each claim stands in a status.
pub fn standings(status: &Value) -> Vec<String> {
    texts(&list(&status["claims"]), "status")
}

#[track_caller]
pub fn claim(status: &Value, name: &str) -> Value {
    let found = list(&status["claims"]).into_iter().find(|claim| claim["name"] == name);
    found.unwrap_or_else(|| panic!("no claim `{name}` in {status:#}"))
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "expected {part:?} in:\n{text}");
    }
}

/// The Z3 that the server finds by itself.
pub fn real_z3() -> PathBuf {
    let runtime = tokio::runtime::Runtime::new().expect("a runtime");
    runtime.block_on(sra::prover::find_z3(None)).expect("Z3 is installed").path
}

/// Writes a shell script. A child does it: a file that this process had open for writing while
/// another test forked could not be run.
#[cfg(unix)]
pub fn script(project: &Scratch, name: &str, body: &str) -> PathBuf {
    let draft = project.write(&format!("{name}.draft"), format!("#!/bin/sh\n{body}\n"));
    let installed = project.program("install").arg(draft).arg(project.path(name)).status();
    assert!(installed.expect("install runs").success());
    project.path(name)
}
