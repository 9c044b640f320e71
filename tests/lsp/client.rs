//! A language client that drives the real binary over its pipes. It needs only `serde_json` and
//! `tower_lsp`'s `Url`, so that a benchmark can take it in with `#[path]`.

// Neither the tests nor the benchmark use all of it.
#![allow(dead_code)]

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::ops::Range;
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

/// Only a hung server takes this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub fn uri(path: impl AsRef<Path>) -> String {
    Url::from_file_path(path).expect("an absolute path").into()
}

/// The parameters of `initialize` for a client that can do everything.
pub fn initialization(folder: &Path, settings: Value) -> Value {
    json!({
        "workspaceFolders": [{ "uri": uri(folder), "name": "project" }],
        "initializationOptions": settings,
        "capabilities": {
            "window": { "workDoneProgress": true, "showDocument": { "support": true } },
            "workspace": {
                "applyEdit": true,
                "configuration": true,
                "symbol": { "symbolKind": { "valueSet": [] } },
                "workspaceEdit": { "documentChanges": true },
                "codeLens": { "refreshSupport": true },
                "didChangeWatchedFiles": { "dynamicRegistration": true },
            },
            "textDocument": {
                "publishDiagnostics": { "relatedInformation": true, "tagSupport": { "valueSet": [1] } },
                "hover": { "contentFormat": ["markdown"] },
                "completion": {
                    "completionItem": { "snippetSupport": true, "documentationFormat": ["markdown"] },
                    "completionItemKind": { "valueSet": [] },
                },
                "signatureHelp": { "signatureInformation": { "documentationFormat": ["markdown"] } },
                "documentSymbol": {
                    "hierarchicalDocumentSymbolSupport": true,
                    "symbolKind": { "valueSet": [] },
                },
                "codeAction": {
                    "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } },
                    "isPreferredSupport": true,
                },
                "rename": { "prepareSupport": true },
            },
        },
    })
}

struct Buffer {
    text: String,
    version: i64,
}

pub struct Client {
    child: Child,
    stdin: Option<ChildStdin>,
    inbox: Receiver<Value>,
    stderr: Option<JoinHandle<String>>,
    buffers: HashMap<String, Buffer>,
    requests: i64,
    /// The server's.
    pub capabilities: Value,
    /// Every message received so far, in order.
    pub log: Vec<Value>,
    /// Leave the server's requests unanswered until [`Client::answer_held`].
    pub holds_requests: bool,
    held: Vec<Value>,
    /// The answer to `workspace/configuration`.
    pub configuration: Value,
}

impl Client {
    /// Runs `command`, which names the binary, as a server and initializes it.
    pub fn start(mut command: Command, initialization: Value) -> Self {
        command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().expect("the server starts");
        let mut stderr = child.stderr.take().expect("a pipe");
        let mut client = Self {
            stdin: child.stdin.take(),
            inbox: receive(child.stdout.take().expect("a pipe")),
            stderr: Some(std::thread::spawn(move || {
                let mut text = String::new();
                stderr.read_to_string(&mut text).ok();
                text
            })),
            child,
            buffers: HashMap::new(),
            requests: 0,
            capabilities: Value::Null,
            log: vec![],
            holds_requests: false,
            held: vec![],
            configuration: Value::Null,
        };
        client.capabilities = client.request("initialize", initialization)["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    pub fn send_body(&mut self, body: &[u8]) {
        let message = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
        self.stdin.as_mut().expect("an open pipe").write_all(&message).expect("a living server");
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        self.send_body(message.to_string().as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params }));
    }

    /// Sends a request without waiting, and gives its id.
    pub fn ask(&mut self, method: &str, params: Value) -> i64 {
        self.requests += 1;
        self.send(json!({ "id": self.requests, "method": method, "params": params }));
        self.requests
    }

    /// The result of a request, or its error. Responses are not kept in the log.
    #[track_caller]
    pub fn response(&mut self, id: i64) -> Result<Value, Value> {
        let is_it = |message: &Value| message["id"] == id && message.get("method").is_none();
        let index = self.wait_until("a response", |client| client.log.iter().rposition(is_it));
        let mut response = self.log.remove(index);
        if response["error"].is_null() {
            Ok(response["result"].take())
        } else {
            Err(response["error"].take())
        }
    }

    #[track_caller]
    pub fn try_request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        let id = self.ask(method, params);
        self.response(id)
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        match self.try_request(method, params) {
            Ok(result) => result,
            Err(error) => panic!("{method} failed: {error}"),
        }
    }

    /// Reads messages until `found` gives something.
    #[track_caller]
    pub fn wait_until<T>(&mut self, what: &str, found: impl Fn(&Self) -> Option<T>) -> T {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(found) = found(self) {
                return found;
            }
            match self.inbox.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(message) => self.take_in(message),
                Err(error) => {
                    let last = &self.log[self.log.len().saturating_sub(6)..];
                    panic!("waiting for {what}: {error}\nlast messages: {}", json!(last));
                }
            }
        }
    }

    /// Reads whatever arrives within `time`.
    pub fn listen(&mut self, time: Duration) {
        let deadline = Instant::now() + time;
        while let Ok(message) =
            self.inbox.recv_timeout(deadline.saturating_duration_since(Instant::now()))
        {
            self.take_in(message);
        }
    }

    fn take_in(&mut self, message: Value) {
        if message.get("method").is_some() && message.get("id").is_some() {
            self.held.push(message.clone());
            if !self.holds_requests {
                self.answer_held();
            }
        }
        self.log.push(message);
    }

    pub fn answer_held(&mut self) {
        for request in std::mem::take(&mut self.held) {
            let result = match request["method"].as_str() {
                Some("window/showDocument") => json!({ "success": true }),
                Some("workspace/configuration") => json!([self.configuration]),
                Some("workspace/applyEdit") => {
                    self.apply(&request["params"]["edit"]);
                    json!({ "applied": true })
                }
                _ => Value::Null,
            };
            if self.stdin.is_some() {
                self.send(json!({ "id": request["id"], "result": result }));
            }
        }
    }

    /// The parameters of every message with this method so far.
    pub fn received(&self, method: &str) -> impl DoubleEndedIterator<Item = &Value> {
        self.log.iter().filter(move |each| each["method"] == method).map(|each| &each["params"])
    }

    /// The parameters of the last message with this method, once there is one.
    #[track_caller]
    pub fn wait_for(&mut self, method: &str) -> Value {
        self.wait_until(method, |client| client.received(method).next_back().cloned())
    }

    /// The last notification about a document, once it is about the present text and is `wanted`.
    #[track_caller]
    pub fn latest(&mut self, method: &str, uri: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        self.wait_until(method, |client| {
            let last = client.received(method).rfind(|params| params["uri"] == uri)?;
            let current = client.buffers.get(uri).is_none_or(|it| last["version"] == it.version);
            (current && wanted(last)).then(|| last.clone())
        })
    }

    #[track_caller]
    pub fn diagnostics_when(&mut self, uri: &str, wanted: impl Fn(&[Value]) -> bool) -> Vec<Value> {
        let list = |params: &Value| params["diagnostics"].as_array().expect("a list").clone();
        list(&self.latest("textDocument/publishDiagnostics", uri, |params| wanted(&list(params))))
    }

    #[track_caller]
    pub fn diagnostics(&mut self, uri: &str) -> Vec<Value> {
        self.diagnostics_when(uri, |_| true)
    }

    #[track_caller]
    pub fn status_when(&mut self, uri: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        self.latest("sra/status", uri, wanted)
    }

    /// The status once nothing is running. The diagnostics are final by then.
    #[track_caller]
    pub fn settled(&mut self, uri: &str) -> Value {
        self.status_when(uri, |status| status["state"] != "running")
    }

    pub fn open(&mut self, uri: &str, text: &str) {
        self.log.retain(|message| message["params"]["uri"] != uri);
        self.buffers.insert(uri.into(), Buffer { text: text.into(), version: 1 });
        let document = json!({ "uri": uri, "languageId": "sra", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn save(&mut self, uri: &str) {
        self.notify("textDocument/didSave", json!({ "textDocument": { "uri": uri } }));
    }

    pub fn close(&mut self, uri: &str) {
        self.buffers.remove(uri);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": uri } }));
    }

    /// Replaces a range of bytes, as an incremental change.
    pub fn edit(&mut self, uri: &str, range: Range<usize>, text: &str) {
        let (start, end) = (self.position(uri, range.start), self.position(uri, range.end));
        self.buffers.get_mut(uri).expect("an open document").text.replace_range(range, text);
        self.change(uri, json!([{ "range": { "start": start, "end": end }, "text": text }]));
    }

    /// Sends changes as they are, under the next version.
    pub fn change(&mut self, uri: &str, changes: Value) {
        let buffer = self.buffers.get_mut(uri).expect("an open document");
        buffer.version += 1;
        let document = json!({ "uri": uri, "version": buffer.version });
        let params = json!({ "textDocument": document, "contentChanges": changes });
        self.notify("textDocument/didChange", params);
    }

    /// Replaces the first `old`.
    #[track_caller]
    pub fn replace(&mut self, uri: &str, old: &str, new: &str) {
        let start = self.find(uri, old);
        self.edit(uri, start..start + old.len(), new);
    }

    pub fn append(&mut self, uri: &str, text: &str) {
        let end = self.text(uri).len();
        self.edit(uri, end..end, text);
    }

    /// Applies a `WorkspaceEdit`, opening files as needed.
    pub fn apply(&mut self, edit: &Value) {
        let versioned = edit["documentChanges"].as_array().into_iter().flatten();
        let versioned = versioned.map(|change| {
            (change["textDocument"]["uri"].as_str().expect("a URI"), &change["edits"])
        });
        let plain = edit["changes"].as_object().into_iter().flatten();
        for (uri, edits) in versioned.chain(plain.map(|(uri, edits)| (uri.as_str(), edits))) {
            if !self.buffers.contains_key(uri) {
                self.open(uri, &read_uri(uri));
            }
            self.apply_to(uri, edits);
        }
    }

    pub fn apply_to(&mut self, uri: &str, edits: &Value) {
        let mut edits: Vec<_> = edits.as_array().expect("a list of edits").iter().collect();
        edits.sort_by_key(|edit| self.bytes(uri, &edit["range"]).start);
        for edit in edits.into_iter().rev() {
            let text = edit["newText"].as_str().expect("new text");
            self.edit(uri, self.bytes(uri, &edit["range"]), text);
        }
    }

    pub fn text(&self, uri: &str) -> &str {
        &self.buffers[uri].text
    }

    pub fn version(&self, uri: &str) -> i64 {
        self.buffers[uri].version
    }

    /// The offset of the `$` in `pattern`, or else of its start, where it first occurs.
    #[track_caller]
    pub fn find(&self, uri: &str, pattern: &str) -> usize {
        match self.text(uri).find(&pattern.replace('$', "")) {
            Some(start) => start + pattern.find('$').unwrap_or(0),
            None => panic!("no {pattern:?} in {uri}"),
        }
    }

    /// `TextDocumentPositionParams` for a pattern, as in [`Client::find`].
    #[track_caller]
    pub fn at(&self, uri: &str, pattern: &str) -> Value {
        let position = self.position(uri, self.find(uri, pattern));
        json!({ "textDocument": { "uri": uri }, "position": position })
    }

    pub fn position(&self, uri: &str, offset: usize) -> Value {
        let text = self.text(uri);
        let (line, start) = line_starts(text)
            .take_while(|&start| start <= offset)
            .enumerate()
            .last()
            .unwrap_or((0, 0));
        let character: usize = text[start..offset].chars().map(|c| self.width(c)).sum();
        json!({ "line": line, "character": character })
    }

    /// The bytes in an LSP range, which must lie within the text.
    pub fn bytes(&self, uri: &str, range: &Value) -> Range<usize> {
        let text = self.text(uri);
        let offset = |position: &Value| {
            let number = |key: &str| position[key].as_u64().expect("a position") as usize;
            let mut offset = line_starts(text).nth(number("line")).expect("a line of the text");
            let mut left = number("character");
            while left > 0 {
                let c = text[offset..].chars().next().filter(|c| !"\r\n".contains(*c));
                let c = c.expect("a column in the line");
                left = left.checked_sub(self.width(c)).expect("a whole character");
                offset += c.len_utf8();
            }
            offset
        };
        offset(&range["start"])..offset(&range["end"])
    }

    pub fn slice(&self, uri: &str, range: &Value) -> &str {
        &self.text(uri)[self.bytes(uri, range)]
    }

    fn width(&self, c: char) -> usize {
        if self.capabilities["positionEncoding"] == "utf-8" { c.len_utf8() } else { c.len_utf16() }
    }

    pub fn close_stdin(&mut self) {
        self.stdin = None;
    }

    pub fn kill(&mut self) {
        self.child.kill().ok();
    }

    /// Waits for the server to end, and gives its status and standard error.
    #[track_caller]
    pub fn ended(&mut self) -> (ExitStatus, String) {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(status) = self.child.try_wait().expect("a child") {
                let stderr = self.stderr.take().and_then(|reader| reader.join().ok());
                return (status, stderr.unwrap_or_default());
            }
            assert!(Instant::now() < deadline, "the server did not end");
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    /// Leaves in good order, with standard input held open. The server must never have panicked.
    #[track_caller]
    pub fn finish(mut self) {
        self.request("shutdown", Value::Null);
        self.notify("exit", Value::Null);
        let (status, stderr) = self.ended();
        assert!(status.success() && !stderr.contains("panicked"), "{status}\n{stderr}");
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.close_stdin();
        // The end of its input lets the server clear up; a failed test need not wait for that.
        if std::thread::panicking() {
            self.kill();
        }
        self.child.wait().ok();
    }
}

pub fn read_uri(uri: &str) -> String {
    let path = Url::parse(uri).ok().and_then(|uri| uri.to_file_path().ok()).expect("a file URI");
    std::fs::read_to_string(path).expect("a readable file")
}

fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let ends = text.match_indices(['\r', '\n']).filter(|(at, _)| !text[*at..].starts_with("\r\n"));
    std::iter::once(0).chain(ends.map(|(at, _)| at + 1))
}

fn receive(stdout: ChildStdout) -> Receiver<Value> {
    let (sender, inbox) = channel();
    let mut stdout = BufReader::new(stdout);
    let mut next = move || {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            stdout.read_line(&mut header).ok().filter(|&read| read > 0)?;
        }
        let length = header.trim().strip_prefix("Content-Length: ")?.parse().ok()?;
        let mut body = vec![0; length];
        stdout.read_exact(&mut body).ok()?;
        serde_json::from_slice(&body).ok()
    };
    std::thread::spawn(move || while next().is_some_and(|message| sender.send(message).is_ok()) {});
    inbox
}
