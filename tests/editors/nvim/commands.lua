-- The other subcommands of :Sra.
local editor = require('editor')

return {
  {
    'every export is written, also to a folder with a space',
    function()
      editor.open_proved_robot()
      for format, suffix in pairs({ c = 'c', sysml = 'sysml', mermaid = 'm*d', dafny = 'dfy', smt = 'smt2' }) do
        vim.cmd('Sra export ' .. format)
        editor.told('to robot-' .. format)
        assert(#vim.fn.glob(('robot-%s/**/*.%s'):format(format, suffix), true, true) > 0, format)
      end
      vim.cmd('Sra export sysml my exports')
      editor.told('to my exports')
      editor.equal(vim.fn.readdir('my exports'), vim.fn.readdir('robot-sysml'))
    end,
  },
  {
    'in manual mode nothing is proved until :Sra verify',
    function()
      vim.cmd('Sra set verifyOn manual')
      editor.open('robot.sra')
      editor.await_signs({ SraStale = 8 })
      vim.cmd('Sra verify')
      editor.await_signs({ SraProved = 8 })
    end,
  },
  {
    ':Sra configuration appends a block',
    function()
      editor.open_proved_robot()
      editor.go_to('configuration small')
      editor.type('dG')
      vim.cmd('Sra configuration')
      editor.eventually(function()
        editor.contains(editor.text(), 'controller1 : Controller')
      end)
    end,
  },
  {
    ':Sra infer inserts invariants that prove the property',
    function()
      editor.open_proved_robot()
      editor.go_to('invariant idle')
      editor.type('dG')
      editor.await_signs({ SraFailed = 1 })
      vim.cmd('Sra infer')
      editor.eventually(function()
        assert(#editor.signs() > 1)
        editor.equal(editor.tally(), { SraProved = #editor.signs() })
      end)
    end,
  },
  {
    ':Sra longer proves with lemmas, and :Sra lemmas shows them',
    function()
      vim.cmd('Sra set infer off')
      editor.open('sum.sra', {
        'enum Stage { Adding }',
        'class Sum { var location : Stage  var odd : Int = 1  var total : Int = 0',
        '  transition add = (Adding, true, Adding, { total := total + odd; odd := odd + 2; }, Run) }',
        'scheduler { phases Run, End }',
        'property natural : forall s in All_Sum : s.total >= 0',
      })
      editor.await_signs({ SraFailed = 1 })
      vim.cmd('Sra longer')
      editor.await_signs({ SraProved = 1 })
      editor.contains(editor.signs()[1].label, 'lemma')
      vim.cmd('Sra lemmas')
      editor.pane('found by the search')
    end,
  },
  {
    'a wrong command gets the right ones, and Tab completes them',
    function()
      vim.cmd('Sra verify')
      editor.told('this buffer is not an SRA model')
      vim.cmd('Sra prove')
      editor.told('there is no :Sra prove. Choose one of: cancel, ')
      vim.cmd('Sra export pdf')
      editor.told('Choose one of: c, sysml')
      vim.cmd('Sra set')
      editor.told('Choose one of: budget, ')
      editor.equal(vim.fn.getcompletion('Sra con', 'cmdline'), { 'configuration', 'contract' })
      editor.equal(vim.fn.getcompletion('Sra export s', 'cmdline'), { 'sysml', 'smt' })
      editor.equal(vim.fn.getcompletion('Sra set verifyOn m', 'cmdline'), { 'manual' })
    end,
  },
  {
    'every subcommand has help',
    function()
      for _, name in ipairs(vim.fn.getcompletion('Sra ', 'cmdline')) do
        vim.cmd.help(':Sra-' .. name)
        editor.contains(vim.api.nvim_get_current_line(), ':Sra ' .. name)
      end
    end,
  },
}
