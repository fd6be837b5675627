//! A web server on loopback that gives scripted answers.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

#[derive(Default)]
struct Script {
    answers: VecDeque<Vec<u8>>,
    requests: Vec<String>,
}

pub struct Mock {
    /// Such as `http://127.0.0.1:1234`.
    pub origin: String,
    script: Arc<Mutex<Script>>,
}

impl Mock {
    /// When the script has run out, the server keeps each connection open and says nothing.
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mock = Self {
            origin: format!("http://{}", listener.local_addr().unwrap()),
            script: Arc::default(),
        };
        let script = mock.script.clone();
        std::thread::spawn(move || {
            let mut silent = Vec::new();
            for mut stream in listener.incoming().flatten() {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
                let mut script = script.lock().unwrap();
                script.requests.push(request.join("\n").to_lowercase());
                match script.answers.pop_front() {
                    Some(answer) => drop(stream.write_all(&answer)),
                    None => silent.push(stream),
                }
            }
        });
        mock
    }

    /// Adds an answer. `head` is the status and any headers, one a line.
    pub fn answer(&self, head: &str, body: &[u8]) -> &Self {
        let head = format!("HTTP/1.1 {head}\nConnection: close\n\n").replace('\n', "\r\n");
        self.script.lock().unwrap().answers.push_back([head.as_bytes(), body].concat());
        self
    }

    /// The requests since the last call, in lower case.
    pub fn requests(&self) -> Vec<String> {
        std::mem::take(&mut self.script.lock().unwrap().requests)
    }
}
