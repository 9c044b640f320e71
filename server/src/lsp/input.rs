//! Standard input, screened: tower-lsp stops reading for good at the first message it cannot parse.

use std::io::{BufRead, Read};

use tokio::io::{AsyncWriteExt, DuplexStream};
use tokio::runtime::Handle;
use tokio_util::sync::CancellationToken;
use tower_lsp::jsonrpc::{Request, Response};

/// Stands in for a message that is not JSON-RPC, so that it is answered in its turn.
pub(super) const MALFORMED: &str = "sra/malformed";

/// The client's messages, each well formed. `ended` is cancelled at `exit` or the end of the input.
pub(super) fn screened_stdin(ended: CancellationToken) -> DuplexStream {
    let (screened, mut sink) = tokio::io::duplex(1 << 20);
    let runtime = Handle::current();
    // Not one of the runtime's threads: a read that never returns must not keep it from stopping.
    std::thread::spawn(move || {
        let _ended = ended.drop_guard();
        let mut stdin = std::io::stdin().lock();
        while let Some(body) = read_body(&mut stdin) {
            let body = screen(body);
            let message = format!("Content-Length: {}\r\n\r\n{body}", body.len());
            if runtime.block_on(sink.write_all(message.as_bytes())).is_err() || is_exit(&body) {
                break;
            }
        }
    });
    screened
}

fn is_exit(body: &str) -> bool {
    body.contains("\"exit\"")
        && serde_json::from_str::<Request>(body).is_ok_and(|it| it.method() == "exit")
}

/// Skips whatever comes before a `Content-Length` header.
fn read_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line).ok()? == 0 {
            return None;
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse::<u64>().ok();
        } else if let ("", Some(length)) = (line.trim(), length) {
            let mut body = Vec::new();
            let read = input.take(length).read_to_end(&mut body).ok()?;
            return (read as u64 == length).then_some(body);
        }
    }
}

fn screen(body: Vec<u8>) -> String {
    let parses = |text: &str| {
        serde_json::from_str::<Request>(text).is_ok()
            || serde_json::from_str::<Response>(text).is_ok()
    };
    let text = String::from_utf8(body)
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
    if parses(&text) {
        return text;
    }
    Some(replace_lone_surrogates(&text))
        .filter(|mended| parses(mended))
        .unwrap_or_else(|| format!(r#"{{"jsonrpc":"2.0","method":"{MALFORMED}"}}"#))
}

/// An editor that counts in UTF-16 can hold half of an emoji. U+FFFD is as wide, so positions agree.
fn replace_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(start) = rest.find('\\') {
        mended.push_str(&rest[..start]);
        rest = &rest[start..];
        let length = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => 12,
            (Some(0xD800..=0xDFFF), _) => {
                mended.push('\u{FFFD}');
                rest = &rest[6..];
                continue;
            }
            _ => 1 + usize::from(rest.starts_with("\\\\")),
        };
        mended.push_str(&rest[..length]);
        rest = &rest[length..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        let mended = replace_lone_surrogates(r#""\ud83d \ud83d\ude00 \\ud83d \ude00\n""#);
        assert_eq!(mended, "\"\u{FFFD} \\ud83d\\ude00 \\\\ud83d \u{FFFD}\\n\"");
    }

    #[test]
    fn garbage_between_messages_is_skipped() {
        let mut input =
            &b"noise\r\n\r\nxxcontent-length: 2\r\nContent-Type: x\r\n\r\n{}Content-Length: 9\r\n\r\n{"[..];
        assert_eq!(read_body(&mut input).unwrap(), b"{}");
        assert_eq!(read_body(&mut input), None);
    }
}
