-- Diagnostics, hover and signs.
local editor = require('editor')

local function diagnostic(code)
  return editor.eventually(function()
    return assert(vim.iter(vim.diagnostic.get(0)):find(function(each)
      return each.code == code
    end), 'no ' .. code .. ' in ' .. vim.inspect(vim.diagnostic.get(0)))
  end)
end

return {
  {
    'a typo is underlined as it is typed, also after emoji',
    function()
      editor.open_proved_robot()
      local line = editor.go_to('(Ready, obstacle')
      editor.type('as<Esc>I/* 🚂 信号 */ <Esc>')
      editor.eventually(function()
        local typo = diagnostic('unknown-name')
        editor.equal(vim.api.nvim_buf_get_text(0, line, typo.col, typo.end_lnum, typo.end_col, {}), { 'obstacles' })
      end)
      editor.equal(editor.tally().SraProved, nil)
    end,
  },
  {
    'deleting halt breaks an invariant, and undoing that proves it again',
    function()
      editor.open_proved_robot()
      editor.eventually(function()
        editor.contains(require('sra').status(), '8')
      end)
      editor.equal(vim.diagnostic.get(0), {})
      editor.break_robot()
      local broken = diagnostic('not-preserved')
      editor.contains(vim.fn.getline(broken.lnum + 1), 'movingOnceActed')
      editor.contains(broken.message, 'Controller')
      editor.contains(broken.message, 'Act')
      editor.type('u')
      editor.await_signs({ SraProved = 8 })
      editor.eventually(function()
        editor.equal(vim.diagnostic.get(0), {})
      end)
    end,
  },
  {
    'K on a transition shows its contract',
    function()
      editor.open_proved_robot()
      editor.go_to('transition turnLeft')
      editor.type('K')
      editor.eventually(function()
        local hover = editor.text(vim.api.nvim_win_get_buf(vim.b.lsp_floating_preview))
        editor.contains(hover, 'heading')
        editor.contains(hover, 'executed')
      end)
    end,
  },
  {
    'an edit withdraws every proof before the server hears of it',
    function()
      editor.open_proved_robot()
      vim.cmd('Sra set verifyOn save')
      local first = editor.signs()[1].line
      editor.type('ggO// a comment<Esc>')
      editor.equal(editor.tally(), { SraStale = 8 })
      editor.equal(editor.signs()[1], { line = first + 1, group = 'SraStale', label = 'not verified' })
      editor.equal(require('sra').status(), 'not verified')
      vim.cmd.write()
      editor.await_signs({ SraProved = 8 })
    end,
  },
  {
    'while the server hangs, an edit withdraws the lenses and the proofs of importers',
    function()
      editor.open('model.sra', vim.fn.readfile(vim.env.SRA_REPO .. '/tests/editors/lamp.sra'))
      local model = vim.api.nvim_get_current_buf()
      editor.open('more.sra', { 'import "model.sra"', 'invariant more : true' })
      local importer = vim.api.nvim_get_current_buf()
      local function await_lenses(title)
        editor.eventually(function()
          editor.equal({ editor.lenses(model), editor.lenses(importer) }, { { title }, { title } })
        end)
      end
      editor.await_signs({ SraProved = 1 }, model)
      editor.await_signs({ SraProved = 1 }, importer)
      vim.lsp.codelens.refresh()
      await_lenses('✓ proved by Z3')
      editor.while_server_hangs(function()
        vim.api.nvim_buf_set_lines(model, 0, 0, false, { '// a comment' })
        await_lenses('○ not verified')
        editor.equal(editor.tally(importer), { SraStale = 1 })
      end)
      await_lenses('✓ proved by Z3')
      editor.go_to('invariant more')
      vim.lsp.codelens.run()
      editor.pane('ensures')
    end,
  },
  {
    'a verdict on older text is not shown',
    function()
      editor.open_proved_robot()
      local signs = require('sra.signs')
      local late = signs.status(vim.api.nvim_get_current_buf())
      editor.go_to('transition halt')
      editor.type('dd')
      signs.update(late)
      editor.equal(editor.tally(), { SraStale = 8 })
    end,
  },
  {
    'an unsaved edit to an import withdraws the proofs of its importer',
    function()
      editor.open('robot.sra')
      local robot = vim.api.nvim_get_current_buf()
      vim.fn.mkdir('claims')
      editor.open('claims/more.sra', {
        'import "../robot.sra"',
        'property again : forall c in All_Controller : (exists s in c.left : s.obstacle) ==> c.heading != Left',
      })
      local importer = vim.api.nvim_get_current_buf()
      editor.await_signs({ SraProved = 1 })
      vim.api.nvim_set_current_buf(robot)
      editor.go_to('transition halt')
      editor.type('dd')
      editor.await_signs({ SraViolated = 1 }, importer)
      editor.equal(#vim.lsp.get_clients(), 1)
    end,
  },
  {
    'an import that changes on disk withdraws the proofs of its importer',
    function()
      vim.fn.writefile(vim.fn.readfile(vim.env.SRA_REPO .. '/tests/editors/lamp.sra'), 'model.sra')
      editor.open('more.sra', { 'import "model.sra"', 'invariant more : true' })
      editor.await_signs({ SraProved = 1 })
      editor.equal(#vim.api.nvim_list_bufs(), 1)
      vim.fn.writefile({ 'class {' }, 'model.sra', 'a')
      editor.await_signs({ SraStale = 1 })
    end,
  },
  {
    'a change of provers applies without a restart',
    function()
      editor.open('small.sra', vim.fn.readfile(vim.env.SRA_REPO .. '/tests/editors/lamp.sra'))
      editor.eventually(function()
        editor.equal(editor.signs()[1].label, 'proved by Z3')
      end)
      local id = editor.client().id
      vim.cmd('Sra set provers both')
      editor.eventually(function()
        editor.contains(editor.signs()[1].label, 'Z3 and Dafny')
      end)
      editor.equal(editor.client().id, id)
    end,
  },
  {
    'the signs leave with the server, and come back after a restart',
    function()
      editor.open_proved_robot()
      editor.client():stop(true)
      editor.await_signs({})
      editor.equal(require('sra').status(), '')
      vim.cmd('Sra restart')
      editor.await_signs({ SraProved = 8 })
      local id = editor.client().id
      vim.cmd('Sra restart')
      editor.await_signs({ SraProved = 8 })
      assert(editor.client().id ~= id)
      vim.cmd('edit!')
      editor.await_signs({ SraProved = 8 })
    end,
  },
  {
    'a restart ends a server that hangs, with only what Neovim 0.11.0 and 0.12 both have',
    function()
      editor.open_proved_robot()
      vim.lsp.enable, vim.lsp.stop_client = function() end, nil
      local id = editor.client().id
      editor.while_server_hangs(function()
        vim.cmd('Sra restart')
      end)
      editor.eventually(function()
        assert(editor.client().id ~= id)
      end)
      editor.await_signs({ SraProved = 8 })
    end,
  },
}
