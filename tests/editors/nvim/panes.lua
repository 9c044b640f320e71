-- Obligations, contracts, runs and diagrams in a split.
local editor = require('editor')

return {
  {
    'the code action opens the Dafny obligation in a read-only split',
    function()
      editor.open_proved_robot()
      local model = vim.api.nvim_get_current_buf()
      editor.go_to('invariant decisionIsSafe')
      editor.code_action('Show Dafny obligation')
      local pane = editor.pane('decisionIsSafe')
      editor.contains(editor.text(pane), 'ensures')
      editor.equal({ vim.bo[pane].filetype, vim.bo[pane].modifiable }, { 'dafny', false })
      editor.equal(vim.api.nvim_get_current_buf(), model)
      editor.equal(#vim.api.nvim_list_wins(), 2)
    end,
  },
  {
    'the contract pane follows edits, and says when it is out of date',
    function()
      editor.open_proved_robot()
      editor.go_to('class Controller')
      vim.cmd('Sra contract')
      local pane, win = editor.pane('turnLeft')
      editor.equal(vim.lsp.get_clients({ bufnr = pane }), {})
      editor.go_to('transition turnLeft')
      editor.type('ciwveerLeft<Esc>')
      editor.pane('veerLeft')
      editor.type('Goclass {<Esc>')
      editor.eventually(function()
        editor.contains(vim.wo[win].winbar, 'Out of date')
      end)
      editor.type('dd')
      editor.eventually(function()
        assert(not vim.wo[win].winbar:find('Out of date'))
      end)
    end,
  },
  {
    'a reached claim has a tick and a run, and a loop is marked',
    function()
      editor.open('gate.sra', {
        'enum Loc { Shut, Open }',
        'class Gate { var location : Loc  input push : Bool  transition open = (Shut, push, Open, { }, Run) }',
        'scheduler { phases Run, End }',
        'reachable opens : exists g in All_Gate : g.location == Open',
        'property closes : forall g in All_Gate : g.location == Open leadsto g.location == Shut',
      })
      editor.await_signs({ SraProved = 1, SraViolated = 1 })
      editor.go_to('reachable opens')
      vim.cmd('Sra run')
      editor.pane('A run that reaches opens')
      editor.go_to('property closes')
      vim.cmd('Sra run')
      local pane, win = editor.pane('the loop begins')
      local line = vim.fn.index(vim.api.nvim_buf_get_lines(pane, 0, -1, false), 'cycle 2: the loop begins') + 1
      local group = vim.api.nvim_win_call(win, function()
        return vim.fn.synIDattr(vim.fn.synID(line, 12, 1), 'name')
      end)
      editor.equal(group, 'sraRunLandmark')
    end,
  },
  {
    'the run and the diagrams share one split, which q closes',
    function()
      editor.open_proved_robot()
      editor.break_robot()
      editor.go_to('property never')
      vim.cmd('Sra run')
      editor.contains(editor.text((editor.pane('controller1'))), 'configuration')
      vim.cmd('Sra diagrams')
      local _, win = editor.pane('stateDiagram')
      editor.equal(#vim.api.nvim_list_wins(), 2)
      vim.api.nvim_set_current_win(win)
      editor.type('q')
      editor.equal(#vim.api.nvim_list_wins(), 1)
    end,
  },
}
