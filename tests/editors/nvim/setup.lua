-- A first start: highlighting, indentation, health, and programs that are missing.
local editor = require('editor')

local function health()
  vim.cmd.checkhealth('sra')
  return editor.text()
end

local function captures_at(text)
  local line = editor.go_to(text)
  vim.treesitter.get_parser():parse(true)
  return table.concat(
    vim.tbl_map(function(each)
      return each.capture
    end, vim.treesitter.get_captures_at_pos(0, line, vim.fn.col('.') - 1)),
    ' '
  )
end

return {
  {
    'tree-sitter highlighting and folds set themselves up',
    function()
      vim.env.XDG_CACHE_HOME = vim.fn.getcwd() .. '/empty cache'
      editor.open('robot.sra')
      editor.equal({ vim.bo.filetype, vim.bo.commentstring }, { 'sra', '// %s' })
      editor.eventually(function()
        editor.contains(captures_at('  transition'), 'keyword')
      end)
      editor.contains(captures_at('class Sensor'), 'type')
      editor.contains(captures_at('// A robot'), 'comment')
      editor.equal(vim.treesitter.foldexpr(editor.go_to('class Sensor') + 1), '>1')
      editor.equal(#vim.fn.readdir('empty cache/nvim/sra'), 1)
    end,
  },
  {
    'without a compiler there is still highlighting, and health says why',
    function()
      vim.env.XDG_CACHE_HOME = vim.fn.getcwd() .. '/empty cache'
      vim.env.PATH, vim.env.CC = vim.fs.dirname(vim.env.SRA), nil
      editor.open('robot.sra')
      local line = editor.go_to('class')
      editor.equal(vim.fn.synIDattr(vim.fn.synID(line + 1, 1, 1), 'name'), 'sraKeyword')
      editor.contains(health(), 'there is no C compiler')
    end,
  },
  {
    'typed lines are indented',
    function()
      editor.open('new.sra', {})
      editor.type('iclass A {<CR>method m() {<CR>x := 1;<CR>}<CR>}<CR>invariant i :<CR>a ==><CR>b<CR>enum E { X }<Esc>')
      editor.equal(
        editor.text(),
        'class A {\n  method m() {\n    x := 1;\n  }\n}\ninvariant i :\n  a ==>\n  b\nenum E { X }'
      )
    end,
  },
  {
    'the clauses of a leadsto line up, and a set type ends its line',
    function()
      editor.open('new.sra', {})
      editor.type('iproperty p :<CR>a<CR>leadsto b<CR>within 3<CR>class A {<CR>set s : List<lt>A><CR>var n : Int<CR>}<Esc>')
      editor.equal(
        editor.text(),
        'property p :\n  a\n  leadsto b\n  within 3\nclass A {\n  set s : List<A>\n  var n : Int\n}'
      )
    end,
  },
  {
    'checkhealth finds the server, both provers and the parser',
    function()
      editor.open_proved_robot()
      local report = health()
      for _, part in ipairs({ 'OK sra ', 'OK It is running', 'OK The tree-sitter parser' }) do
        editor.contains(report, part)
      end
      assert(report:find('Z3 %d[^\n]* at /') and report:find('Dafny %d[^\n]* at /'), report)
      assert(not report:find('ERROR'), report)
    end,
  },
  {
    ':Sra setup runs in a terminal, and restarts the server',
    function()
      editor.open_proved_robot()
      local model, id = vim.api.nvim_get_current_buf(), editor.client().id
      vim.cmd('Sra setup')
      editor.eventually(function()
        editor.contains(editor.text(), 'Dafny')
        assert(editor.client().id ~= id)
      end)
      editor.await_signs({ SraProved = 8 }, model)
    end,
  },
  {
    'a missing prover is reported, and nothing looks proved',
    function()
      vim.cmd('Sra set cache false')
      vim.cmd('Sra set z3Path /nowhere/z3')
      editor.open('robot.sra')
      editor.told('/nowhere/z3')
      editor.await_signs({ SraUnknown = 8 })
      editor.contains(health(), 'ERROR Z3')
    end,
  },
  {
    'a missing binary gets advice on how to install it',
    function()
      vim.lsp.config('sra', { cmd = { '/nowhere/sra', 'lsp' } })
      editor.open('robot.sra')
      editor.told('cannot find the program `/nowhere/sra`. Install it with `cargo install')
      vim.cmd('Sra verify')
      editor.told('the server is not running')
      editor.contains(health(), 'ERROR cannot find the program')
      vim.lsp.config('sra', { cmd = { 'sra', 'lsp' } })
      vim.cmd('buffer robot.sra | Sra restart')
      editor.await_signs({ SraProved = 8 })
    end,
  },
}
