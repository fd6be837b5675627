//! A web server on loopback that gives scripted answers.

use std::collections::VecDeque;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use rustls::{ServerConfig, ServerConnection, StreamOwned};

const CLOSE: &str = "Connection: close";

#[derive(Default)]
struct Script {
    answers: VecDeque<Vec<u8>>,
    requests: Vec<String>,
}

trait Stream: Read + Write {}
impl<T: Read + Write> Stream for T {}

pub struct Mock {
    /// Such as `http://127.0.0.1:1234`.
    pub origin: String,
    script: Arc<Mutex<Script>>,
}

/// The head of a request with one character for each byte, unless the client gives up first.
pub fn read_head(stream: &mut impl Read) -> Option<String> {
    let (mut head, mut byte) = (String::new(), [0]);
    while !head.ends_with("\r\n\r\n") {
        stream.read_exact(&mut byte).ok()?;
        head.push(char::from(byte[0]));
    }
    Some(head.trim_end().replace("\r\n", "\n"))
}

impl Mock {
    /// When the script has run out, the server keeps each connection open and says nothing.
    pub fn start() -> Self {
        Self::serve("http", |stream| Box::new(stream))
    }

    /// The same over TLS. It hangs up without saying so first, as many servers do.
    pub fn start_tls(config: Arc<ServerConfig>) -> Self {
        Self::serve("https", move |stream| {
            Box::new(StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), stream))
        })
    }

    fn serve(scheme: &str, wrap: impl Fn(TcpStream) -> Box<dyn Stream> + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mock = Self {
            origin: format!("{scheme}://{}", listener.local_addr().unwrap()),
            script: Arc::default(),
        };
        let script = mock.script.clone();
        std::thread::spawn(move || {
            let mut open = Vec::new();
            for mut stream in listener.incoming().flatten().map(wrap) {
                let Some(request) = read_head(&mut stream) else { continue };
                let mut script = script.lock().unwrap();
                script.requests.push(request);
                let answer = script.answers.pop_front().unwrap_or_default();
                drop(stream.write_all(&answer).and_then(|()| stream.flush()));
                if !answer.windows(CLOSE.len()).any(|line| line == CLOSE.as_bytes()) {
                    open.push(stream);
                }
            }
        });
        mock
    }

    /// Adds an answer. `head` is the status and any headers, one a line.
    pub fn answer(&self, head: &str, body: &[u8]) -> &Self {
        let head = format!("HTTP/1.1 {head}\n{CLOSE}\n\n").replace('\n', "\r\n");
        self.answer_exactly(&[head.as_bytes(), body].concat())
    }

    /// Adds an answer as it is sent. Unless it has `Connection: close`, silence follows it.
    pub fn answer_exactly(&self, bytes: &[u8]) -> &Self {
        self.script.lock().unwrap().answers.push_back(bytes.into());
        self
    }

    /// The requests since the last call, in lower case.
    pub fn requests(&self) -> Vec<String> {
        self.exact_requests().iter().map(|request| request.to_lowercase()).collect()
    }

    /// The same as they came.
    pub fn exact_requests(&self) -> Vec<String> {
        std::mem::take(&mut self.script.lock().unwrap().requests)
    }
}
