//! A scratch folder to run the binary in, and assertions on a finished run.

use std::fs;
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use crate::common::Random;

pub const HUFF: &str = env!("CARGO_BIN_EXE_huff");
pub const MIB: usize = 1 << 20;

/// Bytes that plain blocks compress to about half, with a period of 100,003. The same on every call.
pub fn sample(len: usize) -> Vec<u8> {
    let mut bytes = Random::new(len as u64).skewed(len.min(100_003), 64).repeat(len / 100_003 + 1);
    bytes.truncate(len);
    bytes
}

/// A frame of plain blocks, whose chunks of 1 MiB each stand alone.
pub fn in_blocks(content: &[u8]) -> Vec<u8> {
    huff::compress_with(content, &huff::Options::new().method(huff::Method::Block)).unwrap()
}

/// Waits for something that another process is about to do.
#[track_caller]
pub fn wait_until(mut is_done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_done() {
        assert!(started.elapsed() < Duration::from_secs(120), "waited in vain");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// Reads exactly `len` bytes of what `child` prints.
pub fn read_from(child: &mut Child, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    child.stdout.as_mut().unwrap().read_exact(&mut bytes).unwrap();
    bytes
}

/// A temporary folder, in which commands find the binary as `huff`.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with the file `a`, and that file's content.
    pub fn with_file(len: usize) -> (Self, Vec<u8>) {
        let (scratch, content) = (Self::new(), sample(len));
        scratch.write("a", &content);
        (scratch, content)
    }

    /// A folder with only `a.huf`, in plain blocks, and that file's content.
    pub fn with_packed(len: usize) -> (Self, Vec<u8>) {
        let (scratch, content) = (Self::new(), sample(len));
        scratch.write("a.huf", in_blocks(&content));
        (scratch, content)
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// Changes the content of a file.
    pub fn edit(&self, name: &str, change: impl FnOnce(&mut Vec<u8>)) {
        let mut content = self.read(name);
        change(&mut content);
        self.write(name, content);
    }

    #[track_caller]
    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The content of a `.huf` file.
    #[track_caller]
    pub fn unpack(&self, name: impl AsRef<Path>) -> Vec<u8> {
        huff::decompress(&self.read(name)).unwrap()
    }

    #[track_caller]
    pub fn metadata(&self, name: &str) -> fs::Metadata {
        fs::symlink_metadata(self.path(name)).unwrap()
    }

    /// The paths of all files in the folder, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = walkdir::WalkDir::new(self.0.path()).sort_by_file_name().into_iter();
        let files = entries.flatten().filter(|entry| !entry.file_type().is_dir());
        files
            .map(|file| file.path().strip_prefix(self.0.path()).unwrap().display().to_string())
            .collect()
    }

    /// `program`, to be run here with all three streams piped.
    pub fn command(&self, program: &str) -> Command {
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let own = Path::new(HUFF).parent().map(Path::to_owned);
        let path = std::env::join_paths(own.into_iter().chain(std::env::split_paths(&inherited)));
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("PATH", path.unwrap());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Starts the binary with the words of `args`.
    pub fn start(&self, args: &str) -> Child {
        self.command(HUFF).args(args.split_whitespace()).spawn().unwrap()
    }

    /// Runs the binary with the words of `args`.
    pub fn huff(&self, args: &str) -> Run {
        Run::of(self.start(args))
    }

    /// Like [`huff`](Self::huff), with `input` from a pipe.
    pub fn pipe(&self, args: &str, input: &[u8]) -> Run {
        let mut child = self.start(args);
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            // The command may fail before it has read everything.
            scope.spawn(move || _ = stdin.write_all(input));
            Run::of(child)
        })
    }

    /// Runs a shell script, which stops at its first failure.
    pub fn sh(&self, script: &str) -> Run {
        Run::of(self.command("sh").args(["-ec", script]).spawn().unwrap())
    }
}

/// A finished command.
pub struct Run {
    pub stdout: Vec<u8>,
    pub stderr: String,
    pub code: Option<i32>,
    pub signal: Option<i32>,
}

impl Run {
    /// Closes the input of `child` and waits for it.
    pub fn of(child: Child) -> Self {
        let Output { status, stdout, stderr } = child.wait_with_output().unwrap();
        let stderr = String::from_utf8(stderr).expect("messages are text");
        Self { stdout, stderr, code: status.code(), signal: status.signal() }
    }

    /// Checks that it succeeded in silence, and gives its output.
    #[track_caller]
    pub fn ok(self) -> Vec<u8> {
        assert_eq!((self.code, self.stderr.as_str()), (Some(0), ""));
        self.stdout
    }

    /// Like [`ok`](Self::ok), as text.
    #[track_caller]
    pub fn text(self) -> String {
        String::from_utf8(self.ok()).unwrap()
    }

    /// Like [`ok`](Self::ok), as JSON.
    #[track_caller]
    pub fn json(self) -> serde_json::Value {
        serde_json::from_slice(&self.ok()).unwrap()
    }

    /// Checks its exit status, and that its messages have `words`.
    #[track_caller]
    pub fn exits(self, code: i32, words: &str) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        assert!(self.stderr.contains(words), "{words:?} is not in {:?}", self.stderr);
        self
    }
}
