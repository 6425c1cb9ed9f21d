//! What changes on a terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::time::Duration;

use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};

use crate::scratch::{HUFF, MIB, Run, Scratch, wait_until};

/// A pseudo-terminal: what is written to `device` shows on `screen`.
struct Terminal {
    screen: File,
    device: File,
}

impl Terminal {
    fn new() -> Self {
        let screen = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        pty::grantpt(&screen).and_then(|()| pty::unlockpt(&screen)).unwrap();
        let name = pty::ptsname(&screen, Vec::new()).unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let device = rustix::fs::open(name, flags, Mode::empty()).unwrap();
        Self { screen: screen.into(), device: device.into() }
    }

    fn device(&self) -> File {
        self.device.try_clone().unwrap()
    }

    /// All that was shown so far.
    fn shown(&self) -> String {
        const END: &[u8] = b"<end>";
        (&self.device).write_all(END).unwrap();
        let (mut shown, mut byte) = (Vec::new(), [0]);
        while !shown.ends_with(END) {
            (&self.screen).read_exact(&mut byte).unwrap();
            shown.extend(byte);
        }
        String::from_utf8_lossy(&shown[..shown.len() - END.len()]).into()
    }
}

#[test]
fn compressed_data_goes_to_a_terminal_only_by_force() {
    let ((scratch, _), terminal) = (Scratch::with_file(10), Terminal::new());
    let run = |args: &str| {
        let mut huff = scratch.command(HUFF);
        Run::of(huff.args(args.split_whitespace()).stdout(terminal.device()).spawn().unwrap())
    };
    for args in ["", "-c a", "compress --format gzip"] {
        run(args).exits(1, "compressed data is not written to a terminal");
    }
    run("compress a").ok();
    assert_eq!(terminal.shown(), "");
    run("-cf a").ok();
    assert!(terminal.shown().contains("HF"));
    scratch.write("b.huf", huff::compress(b"text"));
    run("-dc b.huf").ok();
    assert_eq!(terminal.shown(), "text");
}

#[test]
fn compressed_data_comes_from_a_terminal_only_by_force() {
    let (scratch, terminal) = (Scratch::new(), Terminal::new());
    let run = |args| {
        let mut child = scratch.command(HUFF).arg(args).stdin(terminal.device()).spawn().unwrap();
        wait_until(|| child.try_wait().unwrap().is_some());
        Run::of(child)
    };
    for args in ["-d", "test", "list"] {
        run(args).exits(1, "compressed data is not read from a terminal");
    }
    // One EOF key is enough, even after too few bytes to detect a format.
    for (args, expected) in [("-df", b"a\n".into()), ("compress", huff::compress(b"a\n"))] {
        (&terminal.screen).write_all(b"a\n\x04").unwrap();
        assert_eq!(run(args).ok(), expected);
    }
}

/// What the terminal shows of a job that is held up for `pause` by the reader of its output.
fn progress_of(args: &str, no_color: &str, pause: Duration) -> String {
    let (scratch, terminal) = (Scratch::new(), Terminal::new());
    // Noise, so that the output is more than a pipe holds.
    scratch.write("a", crate::common::Random::new(1).bytes(12 * MIB));
    let mut huff = scratch.command(HUFF);
    huff.args(args.split(' '))
        .env("TERM", "xterm")
        .env("NO_COLOR", no_color)
        .env("CLICOLOR_FORCE", "1");
    let mut child = huff.stderr(terminal.device()).spawn().unwrap();
    crate::scratch::read_from(&mut child, 1);
    std::thread::sleep(pause);
    Run::of(child).ok();
    terminal.shown()
}

const LONG: Duration = Duration::from_millis(600);

#[test]
fn a_long_job_shows_speed_and_time_left_and_then_clears_them() {
    let shown = progress_of("-cT1 a", "", LONG);
    assert!(
        shown.contains("B/s") && shown.contains(" left") && shown.contains("\x1b[36m"),
        "{shown:?}"
    );
    assert!(shown.ends_with("\x1b[2K"), "{shown:?}");
}

#[test]
fn no_color_takes_the_colour_from_the_bar() {
    let shown = progress_of("-cT1 a", "1", LONG);
    assert!(shown.contains(" left") && !shown.contains("\x1b[36m"), "{shown:?}");
}

#[test]
fn quiet_and_short_jobs_show_no_bar() {
    assert_eq!(progress_of("-qcT1 a", "", LONG), "");
    // On a busy machine, a job that should be short may not be.
    assert!((0..5).any(|_| progress_of("-cT1 a", "", Duration::ZERO).is_empty()));
}

#[test]
fn there_is_no_bar_off_a_terminal() {
    let scratch = Scratch::new();
    let child = scratch.start("-o a.huf");
    std::thread::sleep(LONG + Duration::from_millis(200));
    Run::of(child).ok();
}
