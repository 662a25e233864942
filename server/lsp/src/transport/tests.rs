//! No input is known to make the real handlers panic, so these tests bring handlers that do.

use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::*;
use crate::worker;

struct Panicking;

#[tower_lsp::async_trait]
impl LanguageServer for Panicking {
    async fn initialize(&self, _: InitializeParams) -> Result<InitializeResult> {
        Ok(InitializeResult::default())
    }

    async fn initialized(&self, _: InitializedParams) {
        panic!("in a notification");
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        match params.command.as_str() {
            "at once" => panic!("before the first wait"),
            "later" => {
                tokio::task::yield_now().await;
                panic!("after a wait");
            }
            "on a worker" => worker::run(|_| panic!("on a worker")).await,
            _ => Ok(Some(json!("fine"))),
        }
    }
}

#[tokio::test]
async fn a_panic_costs_one_answer() {
    let (input, mut to_server) = io::pipe().unwrap();
    let (from_server, output) = io::pipe().unwrap();
    let client = thread::spawn(move || {
        let mut from_server = BufReader::new(from_server);
        let mut send = |mut message: Value| {
            message["jsonrpc"] = json!("2.0");
            framing::write(&mut to_server, &message.to_string()).unwrap();
            message.get("id")?;
            let Frame::Body(body) = framing::read(&mut from_server).unwrap() else {
                panic!("a broken frame");
            };
            serde_json::from_slice::<Value>(&body).ok()
        };
        send(json!({"id": 0, "method": "initialize"}));
        send(json!({"method": "initialized"}));
        ["at once", "later", "on a worker", "harmless"].map(|command| {
            let params = json!({ "command": command });
            let call =
                json!({"id": command, "method": "workspace/executeCommand", "params": params});
            let answer = send(call).unwrap();
            answer
                .get("result")
                .unwrap_or(&answer["error"]["code"])
                .clone()
        })
    });
    let (service, socket) = LspService::new(|_| Panicking);
    serve(service, socket, None, input, output).await.unwrap();
    let internal = || json!(-32603);
    assert_eq!(
        client.join().unwrap(),
        [internal(), internal(), internal(), json!("fine")]
    );
}
