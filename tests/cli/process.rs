//! The binary as a process: signals, closed pipes and terminals.

use std::fs::File;
use std::io::Read;
use std::os::fd::FromRawFd;
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;
use std::time::{Duration, Instant};

use crate::project;
use crate::support::Run;

fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        if let Some(result) = attempt() {
            return result;
        }
        assert!(Instant::now() < deadline, "timed out waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Alive, and not merely waiting to be reaped.
fn is_running(pid: &str) -> bool {
    let status = std::process::Command::new("ps").args(["-o", "stat=", "-p", pid]).run();
    status.code == Some(0) && !status.stdout.trim().starts_with('Z')
}

#[test]
fn a_signal_ends_the_check_and_its_provers() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let scratch = project();
        let hanging = "#!/bin/sh\ncase $1 in *version*) echo 'Z3 version 4.12.1 - 64 bit'; exit;; esac\n\
                       echo $$ >>pids\nexec sleep 300\n";
        let z3 = scratch
            .write("z3", hanging.replace("pids", &format!("'{}'", scratch.path("pids").display())));
        std::fs::set_permissions(&z3, std::fs::Permissions::from_mode(0o755)).unwrap();
        let mut command = scratch.command();
        command
            .args(["check", "good.sra", "--prover", "z3"])
            .env("SRA_Z3", z3)
            .stdout(Stdio::piped());
        let child = command.spawn().unwrap();
        let started =
            || std::fs::read_to_string(scratch.path("pids")).ok().filter(|it| it.ends_with('\n'));
        eventually("a prover", started);
        // SAFETY: the child has not been waited for, so the id is still its own.
        assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (Some(130), 0));
        let pids = scratch.read("pids");
        eventually("the provers to end", || (!pids.lines().any(is_running)).then_some(()));
    }
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let scratch = project();
    let calls: [&[&str]; 3] = [
        &["check", "bad.sra", "--prover", "z3"],
        &["check", "bad.sra", "--prover", "z3", "--format", "json"],
        &["contracts", "robot.sra"],
    ];
    for call in calls {
        // Unlike a pipe, it is closed even if another test's child has inherited the far end.
        let (near, _far) = std::os::unix::net::UnixStream::pair().unwrap();
        near.shutdown(std::net::Shutdown::Write).unwrap();
        let output = scratch.command().args(call).stdout(std::os::fd::OwnedFd::from(near)).run();
        assert_eq!(output.exits(141).stderr, "");
    }
}

#[test]
fn a_terminal_gets_colour_and_a_progress_bar() {
    let (mut master, mut slave) = (0, 0);
    let none = std::ptr::null_mut();
    let mut size = libc::winsize { ws_row: 24, ws_col: 100, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: the pointers are valid, and each descriptor gets one owner.
    let (mut master, slave) = unsafe {
        assert_eq!(libc::openpty(&mut master, &mut slave, none, none.cast(), &raw mut size), 0);
        (File::from_raw_fd(master), File::from_raw_fd(slave))
    };
    let scratch = project();
    let mut command = scratch.command();
    command
        .args(["check", "bad.sra", "--prover", "z3"])
        .env_remove("NO_COLOR")
        .env("TERM", "xterm");
    let mut child = command.stdout(slave.try_clone().unwrap()).stderr(slave).spawn().unwrap();
    drop(command);
    let (mut shown, mut chunk) = (String::new(), [0; 4096]);
    while !shown.contains("claims proved")
        && let Ok(length @ 1..) = master.read(&mut chunk)
    {
        shown += &String::from_utf8_lossy(&chunk[..length]);
    }
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert!(shown.contains("Proving") && shown.contains("\u{1b}[91merror"), "{shown:?}");
}
