//! All output goes through here. A file is replaced atomically: its name refers to the old file or
//! the complete new one. A live stream is the exception.

mod folder;
mod sparse;
mod staged;

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, IoSlice, IsTerminal, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
pub use folder::Folder;
use sparse::Sparse;
use staged::Staged;
pub use staged::{directory_of, is_temporary};

use super::input::{Original, is_standard};
use super::message::Name;
use super::pipe::Throughput;
use super::{os, signals};

const EXISTS: &str = "already exists\n-f overwrites it";

/// What messages call the output at `path`.
pub fn name_of(path: &Path) -> Name<'_> {
    Name(if is_standard(path) { Path::new("stdout") } else { path })
}

/// Whether an output at `path` is a new file, and not a stream or a device that is written into.
pub fn is_file_name(path: &Path) -> bool {
    !is_standard(path)
        && os::inherited(path).is_none()
        && path.metadata().ok().is_none_or(|old| old.is_file())
}

/// Writes `bytes` to standard output.
pub fn print(bytes: &[u8]) -> Result<()> {
    let mut output = OutputFile::create(Path::new("-"), false, &[])?;
    output.write_all(bytes).context("stdout: cannot write")
}

/// An open output, unbuffered. Dropping it before [`commit`](Self::commit) leaves no new file.
pub struct OutputFile<'a> {
    path: &'a Path,
    file: File,
    /// The temporary name of a new file. Anything else is written into directly.
    staged: Option<Staged>,
    may_replace: bool,
    /// Whether this is a live stream to a reader, which may stall.
    may_stall: bool,
    sparse: Option<Sparse>,
    throughput: Throughput,
}

impl<'a> OutputFile<'a> {
    /// Opens `path`, or standard output for `-`. An existing file is refused unless `may_replace`,
    /// and always if it is one of `inputs`. Errors name the file.
    ///
    /// From here on a signal takes effect at the next read or write, so do long work before.
    pub fn create(path: &'a Path, may_replace: bool, inputs: &[&Metadata]) -> Result<Self> {
        Self::open(path, may_replace, inputs).with_context(|| name_of(path).to_string())
    }

    fn open(path: &'a Path, may_replace: bool, inputs: &[&Metadata]) -> Result<Self> {
        let existing = if is_standard(path) {
            Some(os::duplicate(io::stdout())?)
        } else {
            open_existing(path, may_replace, inputs)?
        };
        let metadata = existing.as_ref().map_or(Ok(None), os::metadata)?;
        metadata.iter().try_for_each(|metadata| refuse_inputs(metadata, inputs))?;
        let (file, staged) = match existing {
            Some(file) => (file, None),
            None => Staged::beside(path, os::create_private)
                .map(|(file, staged)| (file, Some(staged)))
                .context("cannot create")?,
        };
        let throughput = Throughput::new(metadata.as_ref());
        Ok(Self { path, file, staged, may_replace, may_stall: false, sparse: None, throughput })
    }

    /// Turns long runs of zeros into holes, in a regular file that is not appended to.
    pub fn allow_holes(&mut self) {
        self.sparse =
            if self.is_new_file() { Some(Sparse::default()) } else { Sparse::resume(&self.file) };
    }

    /// Makes this the output of a live stream. A new file gets its name now, so that what is flushed
    /// can be read at once and outlasts any failure. Errors name the file.
    pub fn make_live(&mut self) -> Result<()> {
        self.may_stall = !self.is_regular();
        let Some(staged) = self.staged.take() else { return Ok(()) };
        _ = grant_default_access(&self.file, self.path);
        name_failure(staged.rename(self.path, self.may_replace), self.path)
    }

    /// The path as it was given, or `-`.
    pub fn path(&self) -> &'a Path {
        self.path
    }

    /// Whether the data goes to a temporary file, which gets its name only on commit.
    pub fn is_new_file(&self) -> bool {
        self.staged.is_some()
    }

    /// Whether the data goes to a regular file, a new one or one that the shell has opened.
    pub fn is_regular(&self) -> bool {
        os::metadata(&self.file).is_ok_and(|file| file.is_some_and(|file| file.is_file()))
    }

    pub fn is_terminal(&self) -> bool {
        !self.is_new_file() && self.file.is_terminal()
    }

    /// Syncs the file and drops it from the page cache, and returns it for reading back.
    pub fn sync(&mut self) -> io::Result<&File> {
        self.end_holes()?;
        os::sync(&self.file)?;
        os::forget_cached(&self.file);
        Ok(&self.file)
    }

    /// Renames a new file into place, with the permissions and times of `source`, or else the
    /// directory's default mode. Errors name the file.
    pub fn commit(mut self, source: Option<Original>) -> Result<()> {
        let ended = self.end_holes();
        let Some(staged) = self.staged else {
            return ended
                .and_then(|()| os::close(self.file))
                .with_context(|| format!("{}: cannot write", name_of(self.path)));
        };
        let renamed = ended.and_then(|()| {
            match source {
                Some(source) => copy_metadata(&self.file, source),
                None => _ = grant_default_access(&self.file, self.path),
            }
            os::close(self.file)?;
            staged.rename(self.path, self.may_replace)
        });
        name_failure(renamed, self.path)
    }

    /// Like [`commit`](Self::commit), and returns once the file and its name are on the disk.
    pub fn commit_durably(self, source: Option<Original>) -> Result<()> {
        let path = self.path;
        let cannot_sync = || format!("{}: cannot sync", Name(path));
        let file = self.file.try_clone().with_context(cannot_sync)?;
        self.commit(source)?;
        os::sync(&file)
            .and_then(|()| os::sync_directory(directory_of(path), || Ok(file)))
            .with_context(cannot_sync)
    }

    /// Extends the file over a trailing hole, and makes no more holes. A commit does this too.
    pub fn end_holes(&mut self) -> io::Result<()> {
        self.sparse.take().map_or(Ok(()), |sparse| sparse.end(&self.file))
    }
}

impl Write for OutputFile<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_vectored(&[IoSlice::new(bytes)])
    }

    fn write_vectored(&mut self, parts: &[IoSlice]) -> io::Result<usize> {
        signals::check()?;
        if let Some(sparse) = &mut self.sparse {
            let first = parts.iter().find(|part| !part.is_empty());
            return first.map_or(Ok(0), |bytes| sparse.write(&self.file, bytes));
        }
        let write = if self.may_stall { write_unless_stalled } else { os::write };
        write(&self.file, parts).inspect(|&len| self.throughput.count(&self.file, len))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes no more of `parts` than cannot block, so that a signal can end the wait for the reader.
fn write_unless_stalled(file: &File, parts: &[IoSlice]) -> io::Result<usize> {
    signals::wait_for_reader(|timeout| os::wait_writable(file, timeout))?;
    let mut gathered = [0; os::READY_WRITE_BYTES];
    let len = gathered.as_mut_slice().write_vectored(parts)?;
    os::write(file, &[IoSlice::new(&gathered[..len])])
}

/// Describes a failure to give a new file the name `path`.
fn name_failure(outcome: io::Result<()>, path: &Path) -> Result<()> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Err(anyhow::anyhow!(EXISTS)),
        outcome => outcome.context("cannot write"),
    }
    .with_context(|| Name(path).to_string())
}

/// Opens `path` if it is to be written in place, as a FIFO is. `None` if a new file may take that
/// name.
fn open_existing(path: &Path, may_replace: bool, inputs: &[&Metadata]) -> Result<Option<File>> {
    if let Some(file) = os::inherited(path) {
        return Ok(Some(file));
    }
    let entry = match fs::symlink_metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        entry => entry?,
    };
    // A dangling symbolic link is replaced like a file, and never followed.
    if let Ok(target) = fs::metadata(path) {
        refuse_inputs(&target, inputs)?;
        if target.is_dir() {
            bail!("is a directory");
        } else if let Some(stream) = entry.is_symlink().then(|| standard_stream(&target)).flatten()
        {
            return Ok(Some(stream));
        } else if !target.is_file() && (may_replace || !os::is_disk(&target)) {
            return Ok(Some(OpenOptions::new().write(true).open(path)?));
        }
    }
    if may_replace { Ok(None) } else { bail!(EXISTS) }
}

/// The standard stream, if any, that `target` is. A link such as `/dev/stdout` must not be
/// replaced.
fn standard_stream(target: &Metadata) -> Option<File> {
    let is_target = |file: &File| file.metadata().is_ok_and(|own| os::is_same_file(&own, target));
    let input = target.is_file().then(|| os::duplicate(io::stdin()));
    let outputs = [os::duplicate(io::stdout()), os::duplicate(io::stderr())];
    outputs.into_iter().chain(input).flatten().find(is_target)
}

fn refuse_inputs(output: &Metadata, inputs: &[&Metadata]) -> Result<()> {
    // A terminal or a socket is bidirectional, and may be both input and output.
    let reads_back_writes = output.is_file() || os::is_pipe(output) || os::is_disk(output);
    if reads_back_writes && inputs.iter().any(|input| os::is_same_file(input, output)) {
        bail!("the output is the same file as the input");
    }
    Ok(())
}

/// Copies the times and permissions on a best-effort basis: the content matters more.
fn copy_metadata(file: &File, source: Original) {
    if let (Ok(accessed), Ok(modified)) = (source.metadata.accessed(), source.metadata.modified()) {
        _ = file.set_times(fs::FileTimes::new().set_accessed(accessed).set_modified(modified));
    }
    os::copy_access(file, source.file, source.metadata);
}

/// Gives `file` the mode that `>` would give `path`. That depends on the umask or the directory's
/// default ACL, so an empty file is created as a probe.
fn grant_default_access(file: &File, path: &Path) -> io::Result<()> {
    let (empty, _name) = Staged::beside(path, |path| File::create_new(path))?;
    let permissions = empty.metadata()?.permissions();
    drop(empty);
    file.set_permissions(permissions)
}
