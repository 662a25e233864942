;;; scenario.el --- fpcl through eglot  -*- lexical-binding: t -*-

(require 'eglot)
(require 'ert)

(defconst fpcl-patience (/ (string-to-number (getenv "FPCL_PATIENCE_MS")) 1000))

(defun fpcl-eventually (condition)
  "Wait until CONDITION returns something, and return that."
  (let ((deadline (+ (float-time) fpcl-patience)))
    (while (and (not (funcall condition)) (< (float-time) deadline))
      (accept-process-output nil 0.05))
    (funcall condition)))

(defun fpcl-go-to (text)
  "Put point at the start of the first TEXT."
  (goto-char (point-min))
  (search-forward text)
  (goto-char (match-beginning 0)))

(ert-deftest fpcl-works-through-eglot ()
  (setq eglot-connect-timeout fpcl-patience
        eglot-sync-connect t
        eglot-confirm-server-initiated-edits nil)
  ;; A request may otherwise take ten seconds only.
  (advice-add 'jsonrpc-request :filter-args (lambda (arguments) (append arguments (list :timeout fpcl-patience))))
  (with-temp-file "a.fpcl"
    (insert "port   p,q\nlet decided = p or not p\nlet any = p or q or (p + q)\nlet wrong = clinet // note\n"))
  (find-file "a.fpcl")
  (should (eq major-mode 'fpcl-mode))
  (font-lock-ensure)
  (should (eq (get-text-property 1 'face) 'font-lock-keyword-face))
  (should (eq (get-text-property (fpcl-go-to "note") 'face) 'font-lock-comment-face))

  ;; `eglot-ensure' connects after the command that opened the file, and batch mode has no command loop.
  (run-hooks 'post-command-hook)
  (should (fpcl-eventually #'eglot-current-server))
  (flymake-start)
  (should (fpcl-eventually
           (lambda ()
             (seq-some (lambda (found) (string-match-p "clinet" (flymake-diagnostic-text found)))
                       (flymake-diagnostics)))))

  (fpcl-go-to "or not")
  (let ((hover (jsonrpc-request (eglot-current-server) :textDocument/hover (eglot--TextDocumentPositionParams))))
    (should (string-match-p "Kleene[^z]*or ~!p[^z]*Boolean[^z]*true"
                            (eglot--hover-info (plist-get hover :contents)))))

  (fpcl-go-to "any")
  (cl-letf ((last-nonmenu-event ?x)
            ((symbol-function 'completing-read)
             (lambda (_prompt actions &rest _)
               (seq-find (lambda (title) (string-match-p "Rewrite to .*Kleene" title)) (mapcar #'car actions)))))
    (call-interactively #'eglot-code-actions))
  (fpcl-go-to "decided")
  ;; Batch mode is never idle, which is when eglot sends edits.
  (eglot--signal-textDocument/didChange)
  (eglot-rename "settled")
  (eglot--signal-textDocument/didChange)
  (eglot-format-buffer)
  (should (equal (buffer-string)
                 "port p, q\nlet settled = p or not p\nlet any = p | q\nlet wrong = clinet // note\n"))

  ;; This eglot shows no related places, so the way to a rule of a conflict is by its name.
  (erase-buffer)
  (insert "algebra boolean\nport p, q\nlet wanted = ~p\nlet other = ~q\nlet banned = not ~p\n"
          "assert wanted and other and banned != false\n")
  (eglot--signal-textDocument/didChange)
  (flymake-start)
  (should (fpcl-eventually
           (lambda ()
             (seq-some (lambda (found) (string-match-p "`wanted` and `banned` conflict" (flymake-diagnostic-text found)))
                       (flymake-diagnostics)))))
  (goto-char (point-min))
  (flymake-goto-next-error 1 '(:error eglot-error))
  (search-forward "banned")
  (xref-find-definitions "banned")
  (should (looking-at "banned = not"))

  ;; This eglot shows no inlay hints either, so the scenario asks for them as a later one does.
  (with-temp-file "b.fpcl"
    (insert "port p, q\nlet both = p & q"))
  (dolist (command '(("init") ("add" "b.fpcl") ("commit" "--message=Start")))
    (should (zerop (apply #'call-process "git" nil nil nil
                          "-c" "user.name=test" "-c" "user.email=test@example.org" command))))
  (find-file "b.fpcl")
  (run-hooks 'post-command-hook)
  (should (fpcl-eventually #'eglot-current-server))
  (goto-char (point-max))
  (insert " | q")
  (eglot--signal-textDocument/didChange)
  (let ((hints (jsonrpc-request (eglot-current-server) :textDocument/inlayHint
                                (list :textDocument (eglot--TextDocumentIdentifier)
                                      :range (list :start (eglot--pos-to-lsp-position (point-min))
                                                   :end (eglot--pos-to-lsp-position (point-max)))))))
    (should (equal (plist-get (aref hints 0) :label) "allows more"))
    (should (string-match-p "last commit" (format "%s" (plist-get (aref hints 0) :tooltip))))))

;;; scenario.el ends here
