//! An async encoder and decoder, as a user would write them over tokio.

use std::io::{self, ErrorKind, Read, Write};
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadBuf};

use crate::CHUNK;
use crate::common::samples::text;

/// An async stream as a non-blocking one: `Pending` becomes `WouldBlock`.
struct Bridge<S>(S, Waker);

impl<S: Unpin> Bridge<S> {
    fn poll<T>(
        &mut self,
        call: impl FnOnce(Pin<&mut S>, &mut Context) -> Poll<io::Result<T>>,
    ) -> io::Result<T> {
        match call(Pin::new(&mut self.0), &mut Context::from_waker(&self.1)) {
            Poll::Ready(outcome) => outcome,
            Poll::Pending => Err(ErrorKind::WouldBlock.into()),
        }
    }
}

impl<S: AsyncRead + Unpin> Read for Bridge<S> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut out = ReadBuf::new(out);
        self.poll(|stream, cx| stream.poll_read(cx, &mut out)).map(|()| out.filled().len())
    }
}

impl<S: AsyncWrite + Unpin> Write for Bridge<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.poll(|stream, cx| stream.poll_write(cx, bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.poll(S::poll_flush)
    }
}

/// And back: `WouldBlock` becomes `Pending`.
fn pending<T>(outcome: io::Result<T>) -> Poll<io::Result<T>> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::WouldBlock => Poll::Pending,
        outcome => Poll::Ready(outcome),
    }
}

struct AsyncDecoder<S: AsyncRead + Unpin>(huff::Decoder<Bridge<S>>);

impl<S: AsyncRead + Unpin> AsyncRead for AsyncDecoder<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context,
        out: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        self.0.get_mut().1.clone_from(cx.waker());
        pending(self.0.read(out.initialize_unfilled()).map(|len| out.advance(len)))
    }
}

struct AsyncEncoder<S: AsyncWrite + Unpin>(huff::Encoder<Bridge<S>>);

impl<S: AsyncWrite + Unpin> AsyncEncoder<S> {
    fn woken_by(&mut self, cx: &Context) -> &mut huff::Encoder<Bridge<S>> {
        self.0.get_mut().1.clone_from(cx.waker());
        &mut self.0
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for AsyncEncoder<S> {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        pending(self.get_mut().woken_by(cx).write(bytes))
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context) -> Poll<io::Result<()>> {
        pending(self.get_mut().woken_by(cx).flush())
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context) -> Poll<io::Result<()>> {
        let encoder = self.get_mut().woken_by(cx);
        pending(encoder.try_finish().and_then(|()| encoder.get_mut().poll(S::poll_shutdown)))
    }
}

#[test]
fn two_tasks_on_one_thread_talk_through_a_narrow_pipe() -> io::Result<()> {
    let (near, far) = tokio::io::duplex(1000);
    let mut encoder = AsyncEncoder(huff::Encoder::new(Bridge(near, Waker::noop().clone())));
    let mut decoder = AsyncDecoder(huff::Decoder::new(Bridge(far, Waker::noop().clone())));
    tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
        encoder.write_all(b"hello").await?;
        encoder.flush().await?;
        let mut greeting = [0; 5];
        decoder.read_exact(&mut greeting).await?;
        assert_eq!(&greeting, b"hello");

        let sender = tokio::spawn(async move {
            encoder.write_all(&text(1, 6 * CHUNK)).await?;
            encoder.shutdown().await
        });
        let mut received = Vec::new();
        decoder.read_to_end(&mut received).await?;
        assert!(received == text(1, 6 * CHUNK));
        sender.await?
    })
}
